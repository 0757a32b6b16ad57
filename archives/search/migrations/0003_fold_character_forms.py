"""Folds radicals and traditional characters in what is indexed, and has office files read again."""

from typing import Any

from django.db import migrations

READ_AGAIN = ["docx", "docm", "wps", "xls", "xlsx", "xlsm", "et", "ods", "zip"]


def fold_again(apps: Any, editor: Any) -> None:
    from archives.search.passages import refold

    refold()
    apps.get_model("search", "Extraction").objects.filter(file__format__in=READ_AGAIN).update(pending=True)


class Migration(migrations.Migration):
    dependencies = [("search", "0002_tokens")]
    operations = [migrations.RunPython(fold_again, migrations.RunPython.noop)]
