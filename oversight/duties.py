"""The home page's duties that belong to no single feature."""

import shutil
from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.db.models import Count, Exists, Min, OuterRef
from django.template.defaultfilters import filesizeformat
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from access.signin.events import LOCKED
from archives.core.log import events_visible_to
from archives.keeping.preservation.events import AUDITED
from archives.models import Batch, BatchState, Fonds, Role, User
from oversight import filing_year
from oversight.declarations import declarations_of
from oversight.topics import filing_topic
from pagekit.registry import Duty, Link

_NOTICE = timedelta(days=90)
_LATELY = timedelta(days=7)
_LEAST_FREE = 0.1


def yearly_filing(user: User) -> Iterator[Duty]:
    for fonds in user.fonds_with(Role.OFFICER):
        yield _filing_of(user, fonds)


def _filing_of(user: User, fonds: Fonds) -> Duty:
    """Only the office knows whether all was handed in, so the duty ends with its declaration."""
    today = timezone.localdate()
    year = today.year - 1
    waiting = filing_year.unfiled_documents(user, fonds).filter(year__lte=year)
    unfiled = waiting.aggregate(count=Count("pk"), year=Min("year"))
    due = filing_year.deadline_of(unfiled["year"] or year)
    state = "overdue" if due < today else "due" if due - today <= _NOTICE else "soon"
    values = {"fonds": fonds.code, "year": year, "count": unfiled["count"]}
    link = Link(_("Confirm the year"), reverse("oversight:declare", args=[fonds.uuid, filing_topic(year)]))
    if unfiled["count"]:
        summary = _("%(fonds)s: documents of %(year)d or earlier still in pre-filing: %(count)d")
        link = Link(_("Go to pre-filing"), f"{reverse('prefiling:list')}?fonds={fonds.uuid}")
    elif filing_topic(year) in declarations_of(fonds):
        state, summary = "met", _("%(fonds)s: the office has declared %(year)d complete")
        link, due = Link(_("See the declaration"), link.url), filing_year.deadline_of(today.year)
    elif filing_year.filed_records(user, fonds).filter(year=year).exists():
        state = state.replace("overdue", "due")  # unconfirmed is not known to be late
        summary = _("%(fonds)s: records of %(year)d are filed. Confirm that none is still to come.")
    else:
        summary = _("%(fonds)s: nothing of %(year)d is filed yet")
        link = Link(_("Upload a batch"), reverse("archives:upload"))
    article = _("Zhejiang filing measures, article 11")
    return Duty(_("File last year's documents by 30 June"), state, summary % values, link, article, due)


def batches_sent_back(user: User) -> Iterator[Duty]:
    """The sender is told until a later batch of the same number is filed, and for a week at most."""
    if not user.has_role(Role.CLERK):
        return
    own = Batch.objects.visible_to(user).filter(submitted_by=user).defer("summary_json")
    mended = Batch.objects.exclude(number="").filter(
        fonds=OuterRef("fonds"),
        number=OuterRef("number"),
        pk__gt=OuterRef("pk"),
        package_count__gte=OuterRef("failed_count"),
        split_from=None,  # the rest of a batch, filed without its failed packages, mends nothing
        filed_at__isnull=False,
    )
    lately = own.filter(state=BatchState.RETURNED, decided_at__gte=timezone.now() - _LATELY)
    for batch in lately.exclude(Exists(mended))[:3]:
        link = Link(_("See the reasons"), batch.get_absolute_url())
        article = _("Zhejiang filing measures, article 9")
        yield Duty(_("Mend a batch that was sent back"), "due", str(batch), link, article)


def log_review(user: User) -> Iterator[Duty]:
    if not user.has_role(Role.AUDITOR):
        return
    events, url = events_visible_to(user), reverse("lifecycle:log")
    locks = events.filter(kind=LOCKED.name, at__gte=timezone.now() - _LATELY).count()
    yield Duty(
        _("Look into locked accounts"),
        "due" if locks else "met",
        _("Lock-outs in the last seven days: %(count)d") % {"count": locks},
        Link(_("Open the log"), f"{url}?kind={LOCKED.name}"),
        _("Zhejiang filing measures, article 17"),
    )
    last = events.filter(kind=AUDITED.name).last()
    if last is None:
        state, summary = "soon", _("No audit has verified the log yet.")
    elif last.outcome == "failure":
        state, summary = "due", _("The audit of %(day)s left damage unrepaired.")
    else:
        state, summary = "met", _("The audit of %(day)s left no damage.")
    yield Duty(
        _("See that log and holdings are intact"),
        state,
        summary % {"day": last and timezone.localdate(last.at)},
        Link(_("See the audits"), reverse("preservation:audits")),
        _("Zhejiang filing measures, article 21"),
    )


def disk_space(user: User) -> Iterator[Duty]:
    if not user.has_role(Role.ADMIN):
        return
    disk = shutil.disk_usage(settings.LANTAI_HOME)
    sizes = {"free": filesizeformat(disk.free), "total": filesizeformat(disk.total)}
    yield Duty(
        _("Keep a tenth of the disk free"),
        "due" if disk.free < _LEAST_FREE * disk.total else "met",
        _("%(free)s of %(total)s is free.") % sizes,
        Link(_("Move to other storage"), reverse("preservation:migrations")),
        _("Zhejiang filing measures, article 18"),
    )
