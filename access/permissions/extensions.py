"""Levels, grants and accounts in the navigation, on the home page and on the pages of records."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from access.permissions import administration, forms, grants, levels, tasks
from archives.core.jobs import start_job
from archives.core.refusals import Refused
from archives.models import KEEPERS, Membership, Record, RecordState, Role, Seat
from archives.records.views.requests import all_kept
from pagekit.lists import BulkAction
from pagekit.registry import (
    Duty,
    Link,
    NavItem,
    Panel,
    Section,
    duties,
    navigation,
    record_list_actions,
    record_panels,
)

navigation.extend(
    [
        NavItem(Section.USE, _("Grants"), "permissions:grants", 40),
        NavItem(Section.SETTINGS, _("Accounts"), "permissions:accounts", 10),
        NavItem(Section.SETTINGS, _("User groups"), "permissions:groups", 11),
        NavItem(Section.SETTINGS, _("Departments"), "permissions:departments", 12),
    ]
)


@record_panels.provider(order=55)
def access_panel(request: Any, record: Record) -> Iterator[Panel]:
    if request.user.has_role(*KEEPERS, fonds=record.fonds) and record.state != RecordState.DESTROYED:
        context = {"record": record, "exceptions": record.files.components().exclude(level="")}
        yield Panel(_("Access to it"), "permissions/panel.html", context, aside=True)


def _review(request: Any, selected: QuerySet[Record], answers: dict[str, Any]) -> Any:
    records = all_kept(request, selected).select_related("fonds")
    if records.count() <= tasks.AT_ONCE:
        changed = levels.review(records, request.user, **answers)
        return _("The review is recorded. Records changed: %(count)d") % {"count": changed}
    if marked := records.filter(marked_internal=True).first():
        levels.refuse_to_open(marked, answers["level"])
    keys = list(records.values_list("pk", flat=True))
    return redirect(
        start_job(
            tasks.review_many, user=request.user, next_url=request.get_full_path(), records=keys, **answers
        )
    )


def _grant(request: Any, selected: QuerySet[Record], answers: dict[str, Any]) -> Any:
    records = all_kept(request, selected).select_related("fonds")
    if records.count() > grants.MOST_AT_ONCE:
        raise Refused(_("Grant at most %(most)d records at once.") % {"most": grants.MOST_AT_ONCE})
    grants.grant_directly(request.user, records=records, **answers)
    return _("Access is granted.")


@record_list_actions.provider(order=20, roles=KEEPERS)
def in_bulk(request: Any) -> Iterator[BulkAction]:
    yield BulkAction("review", _("Review the access level"), _review, form=forms.BulkReviewForm)
    yield BulkAction("grant", _("Grant access"), _grant, form=partial(forms.GrantForm, keeper=request.user))


@duties.provider(order=40, roles=[Role.ADMIN])
def staff_the_office(request: Any) -> Iterator[Duty]:
    admin = request.user
    link = Link(_("Open the accounts"), reverse("permissions:accounts"))
    offices = admin.fonds_with(Role.ADMIN).filter(seat=Seat.OFFICE)
    staffed = set(
        Membership.objects.filter(fonds__in=offices, user__is_active=True).values_list("fonds", "role")
    )
    gaps = [
        f"{fonds.code} {role.label}"
        for fonds in offices
        for role in (Role.OFFICER, Role.APPROVER)
        if (fonds.pk, role) not in staffed
    ]
    if gaps:
        summary = _("Nobody has these roles yet: %(roles)s") % {"roles": "、".join(gaps)}
    else:
        summary = str(_("Every fonds has an officer and an approver."))
    yield Duty(
        _("Staff the roles"),
        "due" if gaps else "met",
        summary,
        link,
        _("Zhejiang filing measures, article 24"),
    )
    if idle := administration.accounts_of(admin).filter(is_active=True, memberships=None).count():
        yield Duty(_("Give a role"), "soon", _("Accounts without a role: %(count)d") % {"count": idle}, link)
