"""Which papers a transfer has so far, on either side. Handing one out is logged."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from archives.models import KEEPERS, User
from transfers import events, printing
from transfers.models import Arrival, ArrivalState, Transfer


@dataclass(frozen=True)
class Paper:
    label: str
    name: str
    make: Callable[[], bytes]


def papers_of(subject: Transfer | Arrival, user: User) -> dict[str, Paper]:
    """For an officer of the sending fonds, or for repository staff."""
    in_office = isinstance(subject, Transfer)
    papers = {}

    def add(key: str, label: str, title: str, make: Callable[[], bytes], extension: str = "pdf") -> None:
        papers[key] = Paper(label, f"{title}-{subject.number}.{extension}", make)

    def check_report() -> bytes:
        report = subject.report()
        assert report
        return printing.check_report(subject, report, "移交单位" if in_office else "接收单位")

    if subject.cover_json:
        add(
            "form",
            _("Transfer and acceptance form"),
            printing.FORM,
            lambda: printing.registration_form(subject),
        )
    is_listed = in_office or (subject.state == ArrivalState.ACCEPTED and not subject.backup)
    if subject.cover_json and is_listed and user.has_role(*KEEPERS, fonds=subject.fonds):
        add("catalogue", _("Transfer catalogue"), printing.CATALOGUE, lambda: printing.catalogue(subject))
    if subject.has_report:
        add("report", _("Report of the checks"), printing.REPORT, check_report)
    if subject.cover_json and in_office:
        add("labels", _("Carrier labels"), printing.LABELS, lambda: printing.labels(subject))
    if subject.receipt_json:
        add("receipt", _("Signed receipt"), "接收回执", subject.receipt_json.encode, "json")
    return papers


def log_download(subject: Transfer | Arrival, user: User, name: str) -> None:
    events.DOWNLOADED.write(user, fonds=subject.fonds, subject=subject.object_id, detail={"file": name})
