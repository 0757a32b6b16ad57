"""How an office stands on keeping and use: articles 20 to 25 of the Zhejiang filing measures."""

from collections import Counter
from datetime import date

from django.db.models import Min
from django.utils import timezone
from django.utils.translation import gettext as _

from access.applications import authority
from access.applications.events import BY_ACTION
from access.applications.models import Application, Decision, State
from access.permissions.events import GRANTED
from access.reading.events import COPY_ISSUED, PAGE_READ
from archives.core.events import FILE_DOWNLOADED
from archives.keeping.conversion.events import CONVERTED
from archives.keeping.preservation import events
from archives.keeping.preservation.duties import first_audit_due
from archives.keeping.preservation.locations import requirements
from archives.keeping.preservation.models import Audit, CopyPolicy, LocationKind, Outcome, SampleCheck
from archives.keeping.preservation.models.copies import years_after
from archives.keeping.preservation.sampling import electronic
from archives.models import GroupGrant, Membership, Role, UserGrant
from archives.records.models.grants import running
from oversight.inspection.points import Office, Point, Verdict, latest_of_installation
from pagekit.display import Label

# The regulation's own figures: a laxer copy policy does not lower them.
OFFLINE_SETS, SAMPLE_PERCENT = 2, 10


def _never_done(office: Office, asks: Label, due: date | None = None) -> Point:
    """`due` is by default two years after the fonds's first electronic record."""
    first = electronic(office.records).aggregate(first=Min("filed_at"))["first"]
    if first is None:
        return Point(asks, Verdict.NOTED, _("The fonds has no electronic records yet."))
    due = due or years_after(timezone.localdate(first), 2)
    verdict = Verdict.LACKING if _has_passed(due) else Verdict.OPEN
    return Point(asks, verdict, _("Never done. The first is due by %(day)s.") % {"day": due})


def _has_passed(day: date) -> bool:
    return day < timezone.localdate()


def backups() -> Point:
    current = {one.kind: one.current for one in requirements()}
    sets = "、".join(f"{kind.label} {count}" for kind, count in current.items())
    return Point(
        _("There are two or more sets of offline backups"),
        Verdict.MET if current[LocationKind.OFFLINE] >= OFFLINE_SETS else Verdict.LACKING,
        _("Sound sets made in the last %(days)d days: %(sets)s")
        % {"days": CopyPolicy.current().days, "sets": sets},
        latest_of_installation(events.BACKED_UP, events.DRILLED),
    )


def sample(office: Office) -> Point:
    asks = _("Every two years, a tenth of the records on offline carriers is checked")
    last = SampleCheck.objects.filter(fonds=office.fonds).exclude(concluded_at=None).first()
    if last is None or last.concluded_at is None:
        return _never_done(office, asks)
    day, due = timezone.localdate(last.concluded_at), last.next_due
    enough = 100 * last.size >= SAMPLE_PERCENT * last.population
    values = {"day": day, "size": last.size, "all": last.population, "result": last.verdict, "due": due}
    return Point(
        asks,
        Verdict.MET if last.passed and enough and not _has_passed(due) else Verdict.LACKING,
        _("%(day)s: %(size)d of %(all)d records. %(result)s. The next is due by %(due)s.") % values,
        office.latest(events.SAMPLE_DRAWN, events.SAMPLE_CONCLUDED, subject=f"sample:{last.uuid}"),
    )


def technical_check(office: Office) -> Point:
    asks = _("Every year, all online data is checked, and what is found is mended")
    last = Audit.objects.filter(outcome__in=[Outcome.SOUND, Outcome.REPAIRED, Outcome.DAMAGED]).first()
    if last is None or last.finished_at is None:
        return _never_done(office, asks, first_audit_due())
    day = timezone.localdate(last.finished_at)
    values = {"day": day, "result": last.get_outcome_display(), "due": years_after(day, 1)}
    return Point(
        asks,
        Verdict.LACKING
        if last.outcome == Outcome.DAMAGED or _has_passed(years_after(day, 1))
        else Verdict.MET,
        _("%(day)s, all stored files and the log: %(result)s. The next is due by %(due)s.") % values,
        latest_of_installation(events.AUDITED),
    )


def upkeep(office: Office) -> Point:
    return Point(
        _("Backups, conversions and migrations go on, and are logged"),
        Verdict.NOTED,
        _("Converted copies made: %(count)d") % {"count": office.log(CONVERTED).count()},
        [*office.latest(CONVERTED), *latest_of_installation(events.BACKED_UP, events.MIGRATED)],
    )


def service(office: Office) -> Point:
    counts = {"pages": office.log(PAGE_READ).count(), "files": office.log(FILE_DOWNLOADED).count()}
    return Point(
        _("Records can be searched and used"),
        Verdict.NOTED,
        _("Pages read online: %(pages)d. Files downloaded: %(files)d") % counts,
        office.latest(PAGE_READ, FILE_DOWNLOADED),
    )


def approval(office: Office) -> Point:
    """Judged by the approvals that were given, and by the grants that run."""
    approvers = Membership.objects.filter(fonds=office.fonds, role=Role.APPROVER, user__is_active=True)
    applications = authority.visible_to(office.officer).filter(fonds=office.fonds)
    approved = list(applications.exclude(approved_at=None).prefetch_related("decisions"))
    standing = {one.reference for one in approved if one.state == State.APPROVED}
    references = Counter(
        reference
        for model in (UserGrant, GroupGrant)
        for reference in model.objects.filter(running(), content_object__fonds=office.fonds).values_list(
            "reference", flat=True
        )
    )
    applied_for = {one: count for one, count in references.items() if one.startswith("application:")}
    counts = {
        "approvers": approvers.values("user").distinct().count(),
        "approved": len(approved),
        "irregular": sum(not _was_regular(one) for one in approved),
        "outliving": sum(count for one, count in applied_for.items() if one not in standing),
        "direct": references.total() - sum(applied_for.values()),
    }
    if counts["irregular"] or counts["outliving"] or not counts["approvers"]:
        verdict = Verdict.LACKING
    else:
        verdict = Verdict.OPEN if counts["direct"] else Verdict.MET if approved else Verdict.NOTED
    found = _(
        "Approvers: %(approvers)d. Applications approved: %(approved)d, of which without another person at "
        "each step: %(irregular)d. Running grants whose approval has ended: %(outliving)d; "
        "given without an application: %(direct)d"
    )
    asks = _("Use is registered, approved and limited to what was granted")
    return Point(asks, verdict, found % counts, office.latest(BY_ACTION["approve"], GRANTED))


def _was_regular(application: Application) -> bool:
    """Since it was last submitted, somebody approved it, nobody twice, and not its applicant."""
    people: list[int | None] = []
    for decision in application.decisions.all():
        if decision.action == Decision.Kind.RESUBMIT:
            people = []
        elif decision.action == Decision.Kind.APPROVE:
            people.append(decision.actor_id)
    return len(set(people) - {application.applicant_id}) == len(people) > 0


def faithful_copies(office: Office) -> Point:
    return Point(
        _("What is given for use is authentic and cannot be altered"),
        Verdict.NOTED,
        _("Signed certified copies issued: %(count)d") % {"count": office.log(COPY_ISSUED).count()},
        office.latest(COPY_ISSUED),
    )
