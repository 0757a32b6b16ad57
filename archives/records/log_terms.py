"""How the log words what all features share: people, fonds, batches, records and their fields."""

from django.contrib.auth.models import Group
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds, Role, User
from archives.core.models.offices import Seat, region_choices
from archives.records.documents import Level
from archives.records.history.details import ARROW
from archives.records.history.terms import Term, explain, name_of, subject
from archives.records.models import Batch, Channel, Record, Volume
from archives.records.views.labels import COMPONENT_ROLES, DIRECTIONS
from infopack.formats.catalogue import FORMATS
from infopack.profiles import all_profiles
from infopack.retention import retention_label
from infopack.text import Text
from pagekit.display import Label

FORMAT_NAMES = {name: name.upper() for name in (*FORMATS, "json", "premis")} | {"unknown": _("Unknown")}
FIELDS: dict[str, Label] = {
    "code": _("Archival code"),
    "former_code": _("Former archival code"),
    "identifier": _("Sender's identifier"),
    "fonds": _("Fonds"),
    "office": _("Records office"),
    "category": _("Category"),
    "year": _("Year"),
    "retention": _("Retention"),
    "department": _("Department"),
    "item_number": _("Number within the year"),
    "title": _("Title"),
    "document_number": _("Document number"),
    "author": _("Author"),
    "date": _("Date"),
    "direction": _("Outgoing or incoming"),
    "addressees": _("Addressees"),
    "copied_to": _("Copied to"),
    "secrecy": _("Secrecy marking"),
    "attachments": _("Attachments"),
    "note": _("Note"),
    "pages": _("Pages"),
    "paper_code": _("Code of the paper twin"),
    "paper_location": _("Place of the paper twin"),
    "schedule_version": _("Schedule version"),
    "schedule_item": _("Schedule item"),
    "handed_over_at": _("Handed over on"),
    "received_at": _("Received on"),
    "volume": _("Volume"),
    "extra": _("Other fields"),
}
DETAIL_LABELS: dict[str, Label] = {
    "name": _("Name"),
    "file": _("File"),
    "files": _("File count"),
    "records": _("Number of records"),
    "packages": _("Packages"),
    "failed": _("Failed"),
    "reason": _("Reason"),
    "comment": _("Comment"),
    "changes": _("Changes"),
    "conflicts": _("Not taken from the package"),
    "reasons": _("Reasons"),
    "attestation": _("Outside virus scan"),
    "bytes": _("Bytes"),
    "sender_result": _("The sending department's own result"),
    "carrier_result": _("Result of looking over the carrier"),
    "documentation_result": _("Result of checking the technical notes and software"),
    "sha256": "SHA-256",
    "count": _("How many"),
    "destroyed_sha256": _("SHA-256 of what was destroyed"),
    "page": _("Page no."),
    "purpose": _("Stated purpose"),
    "received": _("Received, with SHA-256"),
    "record_sha256": _("Metadata's SHA-256 after"),
    "record_sha256_before": _("Metadata's SHA-256 before"),
    "rows": _("Number of rows"),
    "scan_attestation": _("Outside virus scan"),
    "year": _("Year"),
    "uuid": _("Reference no."),
    "sort": _("Sorted by"),
    "algorithm": _("Algorithm"),
}


def _retention(code: str) -> Text | None:
    label = retention_label(code)
    return None if label.en == code else label


def _profile(name: str) -> Text | None:
    return next((profile.title for profile in all_profiles() if profile.name == name), None)


def _person(user: User) -> str:
    is_ambiguous = user.name and User.objects.filter(name=user.name).count() > 1
    return f"{user.name} ({user.username})" if is_ambiguous else str(user)


def account(label: Label) -> Term:
    """For a key that holds user names."""
    return Term(label, harmless=True, show=lambda username: name_of(f"user:{username}"))


RETENTION = Term(_("Retention"), _retention)

subject("user", _("account"), User, _person, key="username")
subject("group", _("group"), Group, key="name")
subject("fonds", _("fonds"), Fonds)
subject("record", _("record"), Record)
subject("volume", _("volume"), Volume)
subject("batch", _("batch"), Batch, lambda batch: batch.number or batch.received_at)
subject("catalogue", _("imported catalogue"))
subject("log", _("the log"))

explain(**{key: label for key, label in FIELDS.items() if key != "pages"} | DETAIL_LABELS)
explain(
    channel=Term(_("Channel"), dict(Channel.choices)),
    level=Term(_("Level of access"), dict(Level.choices), between=ARROW),
    role=Term(_("Role concerned"), dict(Role.choices)),
    region=Term(_("Region's rules"), dict(region_choices())),
    profile=Term(_("Package standard"), _profile),
    format=Term(_("File format"), FORMAT_NAMES),
    batch=Term(_("Batch no."), harmless=True),
    code=Term(_("Archival code"), harmless=True),
    date=Term(_("Date"), harmless=True),
    failed_rules=Term(_("Checks failed"), harmless=True),
    not_run=Term(_("Not run"), harmless=True),
    number=Term(_("Reference no."), harmless=True),
    version=Term(_("Version"), harmless=True),
    department=Term(_("Department code"), harmless=True),
    form=Term(_("Form printed"), harmless=True),
    handed_over_by=Term(_("Handed over by"), harmless=True),
    received_by=Term(_("Received by"), harmless=True),
    to=Term(_("To whom or where"), harmless=True),
    retention=RETENTION,
    direction=Term(FIELDS["direction"], DIRECTIONS),
    seat=Term(_("Kept by"), dict(Seat.choices)),
    first=Term(_("First archival code"), harmless=True),
    virus_check=Term(_("Virus scan"), {"passed": _("Passed"), "not run": _("Not run")}),
)
explain("batch", **{"from": Term(_("Split from"), name_of)})
for scope in ("certified_copy", "record.scans_attached"):  # these list what others count
    explain(scope, files=DETAIL_LABELS["file"])
explain(
    "changes",
    pages=FIELDS["pages"],
    departments=_("Departments"),
    department_aliases=_("Other names of departments"),
    categories=_("Categories"),
    allowed_formats=Term(_("Allowed formats"), FORMAT_NAMES | COMPONENT_ROLES),
    demo_apps=Term("", show=lambda _app: ""),
)
