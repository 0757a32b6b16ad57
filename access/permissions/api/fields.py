"""How the API's callers name records, fonds and users."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from archives.core.offices import normalise_fonds_code
from archives.models import Fonds, Record, User


class UserField(serializers.SlugRelatedField):
    def __init__(self, **options: Any) -> None:
        options.update(slug_field="username", queryset=User.objects.all())
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class RecordEntrySerializer(serializers.Serializer):
    id = serializers.UUIDField(source="uuid")
    code = serializers.CharField()
    title = serializers.CharField()
    level = serializers.CharField()


def record_ids(most: int, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.UUIDField(), max_length=most, **options)


def records_among(visible: QuerySet[Record], ids: Sequence[UUID]) -> list[Record]:
    """One answer for a record that does not exist and for one that the caller may not see."""
    found = visible.defer("document_json").in_bulk(ids, field_name="uuid")
    if missing := [str(one) for one in ids if one not in found]:
        raise serializers.ValidationError(
            {"records": [_("There is no record %(id)s.") % {"id": one} for one in missing]}
        )
    return [found[one] for one in dict.fromkeys(ids)]


def fonds_among(reach: QuerySet[Fonds], code: str) -> Fonds:
    if fonds := reach.filter(code=normalise_fonds_code(code)).first():
        return fonds
    raise serializers.ValidationError(
        {"fonds": [_("You have no such role in a fonds %(code)s.") % {"code": code}]}
    )
