"""What the regulation asks of a keeper, and whether it is done."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Min, OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from archives.core.models import KEEPERS, Fonds, Role, User
from archives.keeping.preservation.destruction import unreviewed_after_restore
from archives.keeping.preservation.locations import requirements, shortcoming, undestroyed_copies
from archives.keeping.preservation.models import (
    Audit,
    Carrier,
    CarrierState,
    Location,
    Outcome,
    SampleCheck,
    StoreMigration,
)
from archives.keeping.preservation.models.copies import years_after
from archives.keeping.preservation.moving.plans import OPEN, actions
from archives.keeping.preservation.oversight import samples_for
from archives.keeping.preservation.sampling import electronic
from archives.keeping.preservation.tasks import running_for
from archives.records.gate import Action
from archives.records.models import Record
from pagekit.registry import Duty, Link

ARTICLE_20 = gettext_lazy("Zhejiang filing measures, article 20")
ARTICLE_21 = gettext_lazy("Zhejiang filing measures, article 21")
ARTICLE_22 = gettext_lazy("Zhejiang filing measures, article 22")
# By the action that the user may take. Whoever may withdraw a migration is also the one to run it.
_MIGRATION_WAITS = {
    "approve": gettext_lazy("Decide on a migration"),
    "withdraw": gettext_lazy("Run the approved migration"),
    "remove_old": gettext_lazy("Remove the old store"),
}
_NOTICE = timedelta(days=60)


def _link(label: str, route: str) -> Link:
    return Link(label, reverse(f"preservation:{route}"))


def _state(due: date) -> str:
    today = timezone.localdate()
    return "overdue" if due < today else "soon" if due < today + _NOTICE else "met"


def _due(since: datetime, years: int) -> date:
    return years_after(timezone.localdate(since), years)


def duties_of(user: User) -> Iterator[Duty]:
    if not user.has_role(Role.ADMIN, *KEEPERS):
        return
    own = Record.objects.visible_to(user, Action.MANAGE)
    if first_due := first_audit_due():
        yield _backups()
        yield _yearly_check(first_due)
    yield from _samples(user, own)
    yield from _carriers()
    if location := Location.objects.filter(pk__in=undestroyed_copies().values("location")).first():
        summary = _("Connect “%(name)s” and back up.") % {"name": location}
        link = Link(_("See the location"), location.get_absolute_url())
        yield Duty(_("Remove destroyed records from backups"), "due", summary, link, ARTICLE_20)
    if count := unreviewed_after_restore(user).count():
        summary = _("Records that may have been destroyed since the backup: %(count)d") % {"count": count}
        link = _link(_("Review"), "restored")
        yield Duty(_("Review what a restore brought back"), "overdue", summary, link, ARTICLE_22)
    yield from _unfinished(user)


def first_audit_due() -> date | None:
    """The store is backed up and audited as a whole, so its oldest record starts the clock."""
    oldest = _filing_times(Record.objects.filter(fonds=OuterRef("pk")))[:1]
    first = Fonds.objects.aggregate(first=Min(Subquery(oldest)))["first"]
    return _due(first, 1) if first else None


def _unfinished(user: User) -> Iterator[Duty]:
    """Whatever waits for this user's next step, and has no job at work on it."""
    waiting: list[tuple[Any, Any, Any]] = [
        (title, migration, ARTICLE_22)
        for migration in StoreMigration.objects.filter(state__in=OPEN)
        for action in actions(migration, user)
        if (title := _MIGRATION_WAITS.get(action))
    ]
    waiting += [
        (_("Finish a sample check"), sample, ARTICLE_21)
        for sample in samples_for(user).filter(concluded_at=None)
    ]
    audit = Audit.objects.first()  # a later one makes an unfinished one needless
    if audit and not (audit.finished_at or audit.scheduled):
        waiting.append((_("Finish an audit"), audit, ARTICLE_21))
    for title, subject, article in waiting:
        if not running_for(subject):
            yield Duty(title, "due", str(subject), Link(_("Open it"), subject.get_absolute_url()), article)


def _filing_times(records: QuerySet[Record]) -> QuerySet[Any, datetime]:
    """Of one fonds, for which an index has them in order."""
    return electronic(records).order_by("filed_at").values_list("filed_at", flat=True)


def _backups() -> Duty:
    wanted = [one for one in requirements() if one.wanted]
    counted = _("%(kind)s backup sets up to date: %(current)d of %(wanted)d")
    summary = " · ".join(counted % (vars(one) | {"kind": one.kind.label}) for one in wanted)
    lacking = (
        f"{one}: {reason}" for one in Location.objects.filter(retired=False) if (reason := shortcoming(one))
    )
    summary = " · ".join(filter(None, [summary, *lacking]))
    state = "met" if all(one.is_met for one in wanted) else "due"
    link = _link(_("See the backups"), "locations")
    return Duty(_("Keep backups"), state, summary or _("The copy policy asks for none."), link, ARTICLE_20)


def _yearly_check(first_due: date) -> Duty:
    title, last = _("Yearly technical check"), Audit.objects.exclude(finished_at=None).first()
    if last is None or last.finished_at is None:
        state, link = _state(first_due).replace("met", "soon"), _link(_("Start an audit"), "audits")
        return Duty(title, state, _("Not done yet."), link, ARTICLE_21, first_due)
    link, due = Link(_("See the result"), last.get_absolute_url()), _due(last.finished_at, 1)
    summary = f"{timezone.localdate(last.finished_at)} · {last.get_outcome_display()}"
    if last.outcome == Outcome.DAMAGED:
        return Duty(_("Repair what the audit found"), "due", summary, link, ARTICLE_21)
    return Duty(title, _state(due), summary, link, ARTICLE_21, due)


def _samples(user: User, own: QuerySet[Record]) -> Iterator[Duty]:
    """One duty, for the fonds whose turn is next."""
    link, turns = _link(_("See the sample checks"), "samples"), []
    kept: QuerySet[Fonds] = user.fonds_with(*KEEPERS)
    for fonds in kept:
        last = SampleCheck.objects.filter(fonds=fonds).exclude(concluded_at=None).first()
        if last and last.concluded_at:
            day, due = timezone.localdate(last.concluded_at), last.next_due
            state = _state(due) if last.passed else "due"
            turns.append((due, state, f"{fonds.code} · {day} · {last.verdict}"))
        elif first := _filing_times(own.filter(fonds=fonds)).first():
            due = _due(first, 2)
            turns.append((due, _state(due).replace("met", "soon"), f"{fonds.code} · {_('Not done yet.')}"))
    if turns:
        due, state, summary = min(turns)
        yield Duty(_("Two-yearly sample of offline carriers"), state, summary, link, ARTICLE_21, due)


def _carriers() -> Iterator[Duty]:
    in_use = Carrier.objects.exclude(state=CarrierState.RETIRED)
    if count := sum(carrier.needs_attention for carrier in in_use):
        summary = _("Carriers that are faulty or due for a check: %(count)d") % {"count": count}
        link = _link(_("See the carriers"), "carriers")
        yield Duty(_("Check or replace carriers"), "due", summary, link, ARTICLE_20)
