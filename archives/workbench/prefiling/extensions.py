from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Count, Min, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import Role
from archives.workbench.prefiling.models import STAFF, Document, State
from pagekit.registry import Duty, Link, NavItem, Section, duties, navigation

_TASKS = {
    State.RETURNED: _("Mend documents that came back unfiled"),
    State.COLLECTING: _("Complete documents and hand them over"),
    State.ARRANGING: _("Arrange pre-filed documents"),
}


def _waiting_for(user: Any) -> Any:
    """Collecting and mending fall to clerks, and to an officer only for what he or she entered."""
    entered = Q(fonds__in=user.fonds_with(Role.CLERK)) | Q(entered_by=user)
    return Document.objects.visible_to(user).filter(
        (entered & Q(state__in=(State.COLLECTING, State.RETURNED)))
        | Q(state=State.ARRANGING, fonds__in=user.fonds_with(Role.OFFICER))
    )


navigation += [
    NavItem(Section.FILING, _("Pre-filing"), "prefiling:list", 5, lambda user: _waiting_for(user).count()),
]


@duties.provider(order=5, roles=STAFF)
def prefiling_duties(request: Any) -> Iterator[Duty]:
    waiting = _waiting_for(request.user).order_by("fonds__code", "state")
    for fonds, state, count, year in waiting.values_list("fonds__uuid", "state").annotate(
        Count("pk"), Min("year")
    ):
        due = date(year + 1, 6, 30) if year else None
        yield Duty(
            _TASKS[state],
            "overdue" if due and due < timezone.localdate() else "due",
            _("Documents waiting: %(count)d") % {"count": count},
            Link(_("Open the list"), f"{reverse('prefiling:list')}?fonds={fonds}&state={state}"),
            _("Zhejiang filing measures, articles 10 and 11"),
            due,
        )
