"""How an office stands on filing: articles 2 and 8 to 16 of the Zhejiang filing measures."""

from collections.abc import Iterator
from datetime import date

from django.conf import settings
from django.db.models import Count, QuerySet, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import events
from archives.core.log import EventKind
from archives.keeping.conversion.events import SIGNATURES_VERIFIED
from archives.keeping.proof.backlog import backlog_for
from archives.keeping.proof.events import TIMESTAMPED
from archives.models import Batch, BatchState, RecordFile
from archives.schedules import events as schedules
from archives.schedules.models import Schedule
from archives.schedules.models import State as ScheduleState
from archives.workbench.mending import paper
from archives.workbench.mending.events import COMPONENT_SUPPLIED
from archives.workbench.prefiling import events as prefiling
from oversight import filing_year
from oversight.declarations import Declaration
from oversight.inspection.points import Office, Point, Verdict
from oversight.topics import filing_topic, inspected_years


def _filed_batches(office: Office) -> QuerySet[Batch]:
    filed = (BatchState.FILED, BatchState.REGISTERED)
    return Batch.objects.visible_to(office.officer).filter(fonds=office.fonds, state__in=filed)


def _without(kind: EventKind, office: Office, batches: QuerySet[Batch]) -> int:
    """How many of these batches the log has no success of this kind for."""
    logged = set(office.log(kind).filter(outcome="success").values_list("subject", flat=True))
    # What was split off is the part of another batch that passed.
    tried = set(office.log(kind).values_list("subject", flat=True))
    logged |= {split.subject for split in office.log(events.BATCH_SPLIT) if split.detail.get("from") in tried}
    return sum(batch.object_id not in logged for batch in batches.only("uuid"))


def unclassified(office: Office) -> Point:
    kinds = (events.CLASSIFIED_REFUSED, prefiling.CLASSIFIED_REFUSED)
    found = _("Refusals for a secrecy marking: %(count)d. Unmarked secrets cannot be recognised.")
    found %= {"count": office.log(*kinds).count()}
    return Point(_("Only unclassified documents are filed"), Verdict.NOTED, found, office.latest(*kinds))


def schedule(office: Office) -> Point:
    asks = _("A filing scope and retention schedule applies")
    if in_force := Schedule.objects.filter(fonds=office.fonds, state=ScheduleState.IN_FORCE).first():
        evidence = office.latest(schedules.APPROVED, schedules.PUT_IN_FORCE)
        return Point(asks, Verdict.MET, _("In force: %(name)s") % {"name": in_force}, evidence)
    return Point(asks, Verdict.LACKING, _("No schedule is in force in the system."))


def procedure(office: Office) -> Iterator[Point]:
    """What the batches say of themselves is compared with the log."""
    batches, asks = _filed_batches(office), _("Batches are counted and checked, and filed only at 100%")
    totals = batches.aggregate(batches=Count("pk"), packages=Sum("package_count", default=0))
    filings = office.log(events.RECORD_FILED, events.RECORD_REFILED)
    totals["filed"] = filings.filter(subject__startswith="urn:lantai:batch:").count()
    if not (totals["batches"] or totals["filed"]):
        yield Point(asks, Verdict.NOTED, _("No batch has been filed yet."))
        return
    totals["unchecked"] = _without(events.BATCH_CHECKED, office, batches)
    found = _(
        "Batches filed: %(batches)d, with packages: %(packages)d. Filings in the log: %(filed)d. "
        "Batches without a passed check in the log: %(unchecked)d"
    )
    yield Point(
        asks,
        Verdict.LACKING if totals["unchecked"] or totals["filed"] != totals["packages"] else Verdict.MET,
        found % totals,
        office.latest(events.BATCH_CHECKED, events.BATCH_FILED, outcome="success"),
    )
    attested = batches.exclude(scan_attestation="").count()
    unscanned = _without(events.BATCH_SCANNED, office, batches.filter(scan_attestation=""))
    yield Point(
        _("Packages are scanned for viruses"),
        Verdict.LACKING if unscanned else Verdict.DECLARED if attested else Verdict.MET,
        _(
            "Batches scanned by the system: %(scanned)d. Attested as scanned elsewhere: %(attested)d. "
            "Neither: %(none)d"
        )
        % {"scanned": totals["batches"] - attested - unscanned, "attested": attested, "none": unscanned},
        office.latest(events.BATCH_SCANNED, events.SCAN_ATTESTED),
    )
    yield _timestamps(office)
    unregistered = batches.filter(state=BatchState.FILED).count()
    yield Point(
        _("The filing registration form is filled in"),
        Verdict.OPEN if unregistered else Verdict.MET,
        _("Batches filed and not yet registered: %(count)d") % {"count": unregistered},
        office.latest(events.BATCH_REGISTERED),
    )


def _timestamps(office: Office) -> Point:
    """Today's setting says nothing of earlier batches, so this is never shown as met."""
    asks = _("Receipts and trusted timestamps are kept with the packages")
    evidence = office.latest(events.RECORD_FILED, TIMESTAMPED)
    if not settings.LANTAI_TSA_URL:
        found = _("Receipts are stamped with the system's own key. No outside timestamp authority is set.")
        return Point(asks, Verdict.OPEN, found, evidence)
    waiting = backlog_for(office.officer).filter(record__fonds=office.fonds).count()
    found = _("An outside timestamp authority is set. Records awaiting its stamp: %(count)d")
    return Point(asks, Verdict.OPEN if waiting else Verdict.NOTED, found % {"count": waiting}, evidence)


def own_prefiling(office: Office) -> Point:
    kind = prefiling.OF_ACTION["file"]
    found = _("Documents filed through the system's own pre-filing: %(count)d")
    found %= {"count": office.log(kind).count()}
    return Point(_("Documents are pre-filed"), Verdict.NOTED, found, office.latest(kind))


def timeliness(office: Office) -> Iterator[Point]:
    years = inspected_years()
    unfiled = filing_year.unfiled_documents(office.officer, office.fonds)
    for year in years:
        records = filing_year.filed_records(office.officer, office.fonds).filter(year=year)
        counts = records.aggregate(filed=Count("pk"), late=Count("pk", filter=filing_year.filed_late([year])))
        counts["unfiled"] = unfiled.filter(year=year).count()
        due = filing_year.deadline_of(year)
        if counts["filed"] and not (counts["late"] or counts["unfiled"]):
            verdict = Verdict.MET
        else:
            verdict = Verdict.LACKING if due < timezone.localdate() else Verdict.OPEN
        last = records.order_by("filed_at").values_list("uuid", flat=True).last()
        yield Point(
            _("The documents of %(year)d are filed by %(day)s") % {"year": year, "day": due},
            verdict,
            _("Filed: %(filed)d, of which late: %(late)d. Still in pre-filing: %(unfiled)d") % counts,
            office.latest(events.RECORD_FILED, record_uuid=last) if last else [],
        )
        yield office.declared(filing_topic(year))
    if older := unfiled.filter(year__lt=min(years)).count():
        found = _("Still in pre-filing: %(count)d") % {"count": older}
        yield Point(_("The documents of earlier years are filed"), Verdict.LACKING, found)


def completeness(office: Office) -> Iterator[Point]:
    gaps = office.records.filter(has_gap=True).count()
    yield Point(
        _("Each record has all its components"),
        Verdict.OPEN if gaps else Verdict.MET if _filed_batches(office).exists() else Verdict.NOTED,
        _("Records filed with a stated gap, as article 9 allows: %(count)d") % {"count": gaps},
        office.latest(events.BATCH_FILED, COMPONENT_SUPPLIED),
    )
    found = _(
        "Signatures verified before conversion: %(count)d. Files that are still signed are not counted."
    )
    yield Point(
        _("A seal's signature is removed"),
        Verdict.NOTED,
        found % {"count": office.log(SIGNATURES_VERIFIED).count()},
        office.latest(SIGNATURES_VERIFIED),
    )


def formats(office: Office) -> Point:
    """The article gives examples and the office sets its own list, so the inspector judges."""
    files = RecordFile.objects.visible_to(office.officer).components().filter(record__fonds=office.fonds)
    counts = files.values_list("format").annotate(count=Count("pk")).order_by("-count", "format")
    found = "、".join(f"{name.upper() or '?'} {count}" for name, count in counts)
    return Point(
        _("Files are in formats fit for keeping, and are not encrypted"),
        Verdict.NOTED,
        _("Files by format: %(formats)s") % {"formats": found or 0},
        office.latest(events.BATCH_CHECKED, outcome="success"),
    )


def channels(office: Office) -> Point:
    batches = _filed_batches(office)
    counts = {
        "online": batches.filter(offline=False).count(),
        "offline": batches.filter(offline=True).count(),
    }
    return Point(
        _("Each record is one package, filed online or on a carrier"),
        Verdict.NOTED,
        _("Batches filed online: %(online)d. On a carrier: %(offline)d") % counts,
        office.latest(events.BATCH_RECEIVED),
    )


def refiling(office: Office) -> Point:
    return Point(
        _("A record that is filed again keeps its original package"),
        Verdict.NOTED,
        _("Filed again as a new version: %(count)d") % {"count": office.log(events.RECORD_REFILED).count()},
        office.latest(events.RECORD_REFILED),
    )


def without_paper(office: Office) -> Iterator[Point]:
    checklist, url = paper.checklist_of(office.fonds), reverse("upkeep:conditions", args=[office.fonds.uuid])
    changes = office.log(events.FONDS_CHANGED).filter(detail_json__contains=paper.OPTION).reverse()
    for event in changes.iterator():
        before, after = event.detail["changes"].get("options", ({}, {}))
        if before.get(paper.OPTION) != after.get(paper.OPTION):
            evidence = [event]
            break
    else:
        evidence = []
    for name, condition in paper.CONDITIONS.items():
        asks = _("For filing without paper: %(condition)s") % {"condition": condition}
        if text := checklist["evidence"].get(name):
            by, on = checklist["declared_by"], date.fromisoformat(checklist["declared_on"])
            declaration = Declaration(text=text, by=by, on=on, event=evidence[0].sequence if evidence else 0)
            yield Point(asks, Verdict.DECLARED, "", evidence, declaration, url)
        else:
            yield Point(asks, Verdict.UNDECLARED, declare_at=url)
