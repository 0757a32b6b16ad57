"""Indexes the kept columns that are fields of the standard categories."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def index_values(apps: Any, editor: Any) -> None:
    from archives.records.documents import decode_document
    from archives.search.field_values import values_of
    from infopack.categories import STANDARD, find_category

    values = apps.get_model("search", "FieldValue")
    records = apps.get_model("archives", "Record").objects.exclude(category__in=("", "WS"))
    for pk, code, names, document in records.values_list(
        "pk", "category", "personal_names", "document_json"
    ).iterator():
        if category := find_category(STANDARD, code):
            found = values_of(category, decode_document(document).description, names.splitlines())
            values.objects.bulk_create(
                values(record_id=pk, key=key, value=value, number=number, personal=personal)
                for key, value, number, personal in found
            )


class Migration(migrations.Migration):
    dependencies = [
        ("archives", "0013_volumes"),
        ("search", "0004_recognised_pages"),
    ]

    operations = [
        migrations.CreateModel(
            name="FieldValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(db_index=True, max_length=40)),
                ("value", models.TextField()),
                ("number", models.FloatField(null=True)),
                ("personal", models.BooleanField()),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="archives.record"
                    ),
                ),
            ],
        ),
        migrations.RunPython(index_values, migrations.RunPython.noop),
    ]
