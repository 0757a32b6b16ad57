"""How the log words this feature's events."""

import re

from django.utils.translation import gettext_lazy as _

from archives.keeping.preservation.models import Audit, Backup, Carrier, Location, SampleCheck, StoreMigration
from archives.keeping.preservation.models.checks import FindingKind, SampleItem
from archives.keeping.preservation.models.copies import CarrierKind, CarrierState, LocationKind
from archives.keeping.preservation.models.moves import MigrationKind
from archives.records.history.terms import Term, explain, name_of, subject
from archives.records.log_terms import FIELDS

_DECISIONS = {
    "approve": _("Approve the plan"),
    "reject": _("Reject the plan"),
    "withdraw": _("Withdraw the migration"),
}


def _entries(where: str) -> str:
    """A range of log entries says nothing of a record, unlike a file's name."""
    return where if re.fullmatch(r"\d+(\W\d+)?", where) else ""


def _place(where: str) -> str:
    """A file without the folders of its object, or the columns of a row."""
    if "/" in where:
        return re.sub(r"^.*?urn%3a[^/]*/?", "", where)
    return "、".join(str(FIELDS.get(column.strip(), column)) for column in where.split(","))


subject("audit", _("audit"), Audit)
subject("backup", _("backup"), Backup)
subject("carrier", _("carrier"), Carrier)
subject("location", _("storage location"), Location)
subject("migration", _("migration plan"), StoreMigration, lambda migration: migration.planned_at)
subject("sample", _("sample check"), SampleCheck)

explain(
    location=Term(_("Place"), harmless=True),
    faults=_("Faults found"),
    events=_("Log entries checked"),
    unrepaired=_("Left unrepaired"),
    damaged=_("Found damaged"),
    copied_bytes=_("Bytes copied"),
    copied_files=_("Files copied"),
    incremental=_("Only what changed"),
    read_back_all=_("All read back"),
    daily=_("Backed up daily"),
    path=_("Folder or address"),
    retired=_("Out of use"),
    **{"from": _("Moved from")},
)
explain(
    "record.redigested",
    to=Term(_("To whom or where"), harmless=True),
    **{"from": Term(_("Moved from"), harmless=True)},
)
explain(
    "faults",
    kind=Term(_("Kind of damage"), dict(FindingKind.choices)),
    where=Term(_("Place"), _entries, show=_place),
    expected=_("Should be"),
    found=_("Found to be"),
)
explain(
    "store.rebuilt",
    tombstones=_("Destroyed records"),
    unreadable=Term(_("Too damaged to read"), name_of),
    mended=Term(_("Healed from a copy"), name_of),
    earlier_authorities=_("Old key's fingerprint"),
)
explain(
    "backup",
    backup=Term(_("Backup used or made"), show=lambda uuid: Backup.objects.filter(uuid=uuid).first()),
    taken_at=_("Time of the backup"),
    backup_taken_at=_("Time of the backup"),
    passed=_("Passed"),
    destroyed=_("Destroyed records"),
    expired=_("Past their retention"),
)
explain(
    "copies",
    kind=Term(_("Of the kind"), dict(LocationKind.choices + CarrierKind.choices)),
    state=Term(_("Carrier's condition"), dict(CarrierState.choices)),
    label=_("carrier number"),
    shelf=_("shelf"),
    made_on=_("written on"),
    checked_on=_("last checked on"),
    days=_("days after which a backup is out of date"),
    audit_days=_("Days between audits"),
    **dict(LocationKind.choices),
)
explain(
    "migration",
    kind=Term(_("Of the kind"), dict(MigrationKind.choices)),
    decision=Term(_("Decision taken"), _DECISIONS),
    objects=_("Objects read back"),
    old_store=_("Old store"),
)
explain(
    "sample",
    seed=Term(_("Seed of the draw"), harmless=True),
    result=Term(_("Result of the reading"), dict(SampleItem.Result.choices)),
    percent=_("Percentage drawn"),
    population=_("Drawn from"),
    size=_("Size or count"),
    conclusion=_("Conclusion drawn"),
)
