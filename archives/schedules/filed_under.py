"""What a record remembers of the schedule: the version, and the item if one was named or confirmed.

It is `annotations["schedule"]` in the record's document, with the item's wording, so that it can be read
without the schedule.
"""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from archives.core import bulk
from archives.core.models import Fonds, Role, User
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.records.documents import RecordDocument
from archives.records.models import Record
from archives.records.revisions import revise
from archives.schedules import events
from archives.schedules.in_force import FilingItem, filing_items, item_in_force
from archives.schedules.models import PUBLISHED, Decision, Schedule, State
from infopack.model import Description

ANNOTATION = "schedule"


class ItemFinder:
    """Finds the item that a package names, among the versions that are or were in force."""

    def __init__(self, fonds: Fonds) -> None:
        self._versions = {version.label: version for version in fonds.schedules.filter(state__in=PUBLISHED)}
        self._items: dict[str, dict[str, FilingItem]] = {}
        self.in_force = next((v for v in self._versions.values() if v.state == State.IN_FORCE), None)

    def version(self, description: Description) -> Schedule | None:
        """None if the package names a version that is unknown here: its numbers may mean other things."""
        label = description.schedule_version
        return self._versions.get(label) if label else self.in_force

    def item(self, description: Description) -> FilingItem | None:
        version = self.version(description)
        if version is None or not description.schedule_item:
            return None
        return self._items_of(version).get(description.schedule_item.strip(" ."))

    def successor(self, item: FilingItem) -> FilingItem | None:
        """The same item in the version in force, which may have renumbered or reworded it."""
        if self.in_force is None or item.schedule == self.in_force.uuid:
            return item
        current = self._items_of(self.in_force)
        alike = [each for each in current.values() if each.scope == item.scope]
        alike = alike or [each for each in current.values() if each.text == item.text]
        same_number = current.get(item.number)
        return same_number if same_number in alike or not alike else alike[0]

    def _items_of(self, version: Schedule) -> dict[str, FilingItem]:
        if version.label not in self._items:
            self._items[version.label] = {item.number: item for item in filing_items(version)}
        return self._items[version.label]


def remember(document: RecordDocument, item: FilingItem) -> None:
    document.annotations[ANNOTATION] = {
        "uuid": str(item.schedule),
        "version": item.version,
        "item": item.number,
        "scope": item.scope,
        "retention": item.retention,
    }


def remembered(record: Record) -> dict[str, Any]:
    return dict(record.document.annotations.get(ANNOTATION, {}))


def remember_on_filing(fonds: Fonds, documents: Sequence[RecordDocument]) -> None:
    """Rows of an old catalogue were filed under no schedule of Lantai's, and remember nothing."""
    finder = ItemFinder(fonds)
    for document in documents:
        if document.listed_in and not document.batch:
            continue
        if any(revision.kind == events.RECORD_CLASSIFIED.name for revision in document.revisions):
            continue  # an officer's confirmation outlasts a re-filing
        if item := finder.item(document.description):
            remember(document, item)
        elif version := finder.version(document.description):
            document.annotations.setdefault(ANNOTATION, {"uuid": str(version.uuid), "version": version.label})


def confirm_item(record: Record, number: str, actor: User | None) -> None:
    """An officer's decision on a filed record. Its retention stays: changing that is an appraisal."""
    require_role(actor, record.fonds, Role.OFFICER)
    item = item_in_force(record.fonds, number)
    if item is None or not item.filed:
        message = _("The schedule in force has no item %(number)s that records are filed under.")
        raise Refused(message % {"number": number})
    with revise(record, events.RECORD_CLASSIFIED, actor) as draft:
        draft.detail |= {"before": remembered(record), "schedule": item.version, "item": item.number}
        remember(draft.document, item)


def index_decisions(records: Sequence[Record]) -> None:
    Decision.objects.filter(record__in=bulk.among(record.pk for record in records)).delete()
    # Looking before decoding keeps the import of a large catalogue quick.
    notes = ((record, remembered(record)) for record in records if f'"{ANNOTATION}":' in record.document_json)
    Decision.objects.bulk_create(
        Decision(record=record, item=note["item"], scope=note["scope"])
        for record, note in notes
        if "item" in note
    )
