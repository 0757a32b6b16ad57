"""Which objects the store holds, and at which version, without a walk through it.

Each change commits its part of the list. Only the audit, a rebuild and a list that is missing walk the store.
"""

from collections.abc import Mapping

from django.db.models import QuerySet

from archives.core import bulk
from archives.core.models import ObjectHead
from infopack.progress import chunks

COMPLETE = ""
"""The id of a row that says that the store has been walked since the database was made."""


def note(heads: Mapping[str, int]) -> None:
    """Call it in a turn. Version 0 takes an object off the list."""
    for chunk in chunks(heads.items(), 500):
        ObjectHead.objects.filter(pk__in=bulk.among(dict(chunk))).delete()
        bulk.insert(ObjectHead, ["id", "version"], [head for head in chunk if head[1]])


def heads() -> QuerySet[ObjectHead, tuple[str, int]]:
    return ObjectHead.objects.exclude(pk=COMPLETE).values_list("pk", "version")
