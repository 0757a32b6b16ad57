"""How an office stands on transfer, by the rules of any region."""

from django.utils.translation import gettext as _

from archives.models import RecordState
from infopack.retention import PERMANENT, retention_label
from oversight.inspection.points import Office, Point, Verdict
from pagekit.display import as_text
from transfers.events import OF_TRANSFER, READ_BACK
from transfers.models import Transfer, TransferState
from transfers.models.office import TransferQuerySet
from transfers.office.due import due_years
from transfers.office.scope import retentions_that_go

_BUILT = (
    *(TransferState.BUILT, TransferState.SENDING, TransferState.SENT),
    *(TransferState.RECEIVED, TransferState.CHECKED, TransferState.ACCEPTED),
)


def _transfers(office: Office) -> TransferQuerySet:
    return Transfer.objects.visible_to(office.officer).filter(fonds=office.fonds)


def deadline(office: Office) -> Point:
    asks = _("Records go to the repository within five years of their date")
    years = [due for due in due_years(office.officer) if due.fonds == office.fonds]
    late = [due for due in years if due.state == "overdue"]
    gone = office.records.filter(state=RecordState.TRANSFERRED).count()
    found = [_("Records transferred: %(count)d.") % {"count": gone}]
    if late:
        values = {"count": sum(due.records for due in late), "years": "、".join(str(d.year) for d in late)}
        found.append(_("Overdue: %(count)d, of %(years)s.") % values)
    elif years:
        found.append(_("The next are due by %(day)s.") % {"day": years[0].deadline})
    if deferred := [f"{due.year} → {due.deadline}" for due in years if due.deferred]:
        found.append(_("Deferred: %(years)s.") % {"years": "、".join(deferred)})
    verdict = Verdict.LACKING if late else Verdict.MET if gone or years else Verdict.NOTED
    return Point(asks, verdict, " ".join(found), office.latest(OF_TRANSFER["accept"]))


def acceptance(office: Office) -> Point:
    transfers = _transfers(office).filter(backup=False)
    accepted = transfers.filter(state=TransferState.ACCEPTED).count()
    counts = {"accepted": accepted, "open": transfers.unfinished().count()}
    return Point(
        _("The repository checks and accepts each transfer"),
        Verdict.OPEN if counts["open"] else Verdict.MET if accepted else Verdict.NOTED,
        _("Transfers accepted: %(accepted)d. Under way or returned: %(open)d") % counts,
        office.latest(OF_TRANSFER["deliver"], OF_TRANSFER["accept"], OF_TRANSFER["return"]),
    )


def packages(office: Office, profile: str) -> Point:
    """`profile` is how the names of the regulation's profiles begin."""
    transfers = list(_transfers(office).filter(profile__startswith=profile).only("uuid", "state"))
    built = [transfer.object_id for transfer in transfers if transfer.state in _BUILT]
    failures = set(office.log(OF_TRANSFER["fail"]).values_list("subject", flat=True))
    faulty = sum(
        one.state == TransferState.RETURNED
        or (one.state == TransferState.APPROVED and one.object_id in failures)
        for one in transfers
    )
    found = _(
        "Transfers built and self-checked by these rules: %(count)d. Not built, or returned: %(faulty)d"
    )
    return Point(
        _("Packages have the prescribed names, structure and formats"),
        Verdict.OPEN if faulty else Verdict.MET if built else Verdict.NOTED,
        found % {"count": len(built), "faulty": faulty},
        office.latest(OF_TRANSFER["pass"], subject__in=built),
    )


def scope(office: Office) -> Point:
    going = retentions_that_go(office.fonds)
    names = "、".join(as_text(retention_label(code)) for code in going)
    return Point(
        _("Records kept permanently or for 30 years are transferred"),
        Verdict.MET if {PERMANENT, "D30"} <= set(going) else Verdict.LACKING,
        _("Listed for transfer: %(retentions)s") % {"retentions": names},
    )


def carriers(office: Office) -> Point:
    readings = office.log(READ_BACK)
    counts = {"all": readings.count(), "failed": readings.filter(outcome="failure").count()}
    return Point(
        _("Transfers go online, or on labelled carriers that can be read"),
        Verdict.NOTED,
        _("Carriers read back: %(all)d, of which failed: %(failed)d") % counts,
        office.latest(READ_BACK),
    )


def registered_backups(office: Office) -> Point:
    accepted = list(_transfers(office).filter(backup=True, state=TransferState.ACCEPTED).only("uuid"))
    return Point(
        _("Registered backups are sent to the repository"),
        Verdict.NOTED,
        _("Sent through the system and accepted: %(count)d") % {"count": len(accepted)},
        office.latest(OF_TRANSFER["accept"], subject__in=[transfer.object_id for transfer in accepted]),
    )
