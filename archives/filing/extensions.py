"""What filing adds to the navigation and the home page."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.records.models import Batch, BatchState, Channel
from pagekit.registry import Duty, Link, NavItem, Section, duties, navigation

WAITING = {
    BatchState.FAILED: (_("Send back batches that failed their checks"), _("See the faults")),
    BatchState.PASSED: (_("File batches that passed their checks"), _("Accept and file")),
    BatchState.FILED: (_("Register filed batches"), _("Register the filing")),
}


def _waiting_for(user: Any) -> Any:
    """A transfer's batch is concluded, and gets its form, under Acceptance."""
    batches = Batch.objects.visible_to(user).exclude(channel=Channel.TRANSFER)
    return batches.filter(state__in=WAITING, fonds__in=user.fonds_with(*KEEPERS))


navigation += [
    NavItem(Section.FILING, _("Upload a batch"), "archives:upload", order=10),
    NavItem(Section.FILING, _("Batches"), "archives:batch_list", 20, lambda user: _waiting_for(user).count()),
    NavItem(Section.HOLDINGS, _("Records"), "archives:record_list", order=10),
    NavItem(Section.SETTINGS, _("Fonds settings"), "archives:fonds_settings", order=10),
]


@duties.provider(order=10)
def unfinished_upload(request: Any) -> Iterator[Duty]:
    """Only the sender's last one, since to send it again is the way on."""
    sent = Batch.objects.visible_to(request.user).filter(submitted_by=request.user).defer("summary_json")
    if (last := sent.order_by("pk").last()) and last.state == BatchState.RECEIVING:
        link = Link(_("Upload a batch"), reverse("archives:upload"))
        yield Duty(_("An upload is unfinished: if it broke off, send it again"), "due", str(last), link)


@duties.provider(order=10)
def waiting_batches(request: Any) -> Iterator[Duty]:
    waiting = _waiting_for(request.user)
    for state, count in waiting.order_by("state").values_list("state").annotate(Count("pk")):
        title, action = WAITING[state]
        only = waiting.filter(state=state).first() if count == 1 else None
        url = only.get_absolute_url() if only else f"{reverse('archives:batch_list')}?state={state}"
        summary = _("Batches waiting: %(count)d") % {"count": count}
        yield Duty(title, "due", summary, Link(action, url), _("Zhejiang filing measures, article 9"))
