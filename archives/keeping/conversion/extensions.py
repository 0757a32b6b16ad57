from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.keeping.conversion.models import Plan, State
from pagekit.registry import Duty, Link, NavItem, Section, duties, navigation

_WAITING: dict[str, Any] = {
    State.SUBMITTED: _("A conversion plan awaits approval"),
    State.APPROVED: _("An approved conversion has not run yet"),
    State.CONVERTED: _("A conversion awaits its sample check"),
}

navigation.append(NavItem(Section.KEEPING, _("Format conversion"), "conversion:plans", order=55))


@duties.provider(order=75)
def waiting_plans(request: Any) -> Iterator[Duty]:
    user = request.user
    for plan in Plan.objects.visible_to(user).filter(state__in=_WAITING).select_related("fonds"):
        decides = plan.state == State.SUBMITTED
        if plan.planner != user.username if decides else user.has_role(*KEEPERS, fonds=plan.fonds):
            link = Link(_("Open the plan"), plan.get_absolute_url())
            yield Duty(_WAITING[plan.state], "due", f"{plan.number}　{plan.get_target_display()}", link)
