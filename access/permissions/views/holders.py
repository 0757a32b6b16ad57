"""A keeper's lists: the running grants, the users, and what each can see."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from access.permissions import explaining, grants
from access.permissions.forms import RevocationForm
from archives.models import KEEPERS, GroupGrant, Record, User, UserGrant
from archives.records.gate import Action
from archives.records.models.grants import running
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.rules import for_roles


class UserFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Name or sign-in name"), method="containing")

    def containing(self, rows: QuerySet[User], name: str, text: str) -> QuerySet[User]:
        return rows.filter(Q(username__icontains=text) | Q(name__icontains=text))


class GrantFilter(django_filters.FilterSet):
    code = django_filters.CharFilter("content_object__code", "icontains", label=_("Archival code"))


class AccessList(ListPage):
    title = _("Grants")
    export_formats = ()
    tabs = {
        "permissions:grants": _("To users"),
        "permissions:group_grants": _("To groups"),
        "permissions:readers": _("What each user can see"),
    }


def _revoke(request: Any, rows: QuerySet[Any], answers: dict[str, Any]) -> str:
    return _("Grants revoked: %(count)d") % {"count": grants.revoke(rows, actor=request.user, **answers)}


@for_roles(*KEEPERS)
class UserGrants(AccessList):
    model: Any = UserGrant
    columns = [
        Column(
            _("Archival code"),
            "record.code",
            link=lambda row: reverse("permissions:audience", args=[row.record.uuid]),
            style="code",
        ),
        Column(_("User or group"), "holder", style="nowrap"),
        Column(_("Mode of use"), "mode.label", style="nowrap"),
        Column(_("Use ends"), "ends_at", sort="ends_at", style="nowrap"),
        Column(_("Granted by"), "granted_by", style="nowrap"),
        Column(_("Grounds of the grant"), "reason", style="wide"),
    ]
    filterset_class = GrantFilter
    bulk_actions = [BulkAction("revoke", _("Revoke the grants"), _revoke, form=RevocationForm, danger=True)]
    empty_title = _("No grant is running")
    empty_hint = _("Grants come from approved applications, or from a record's page.")

    def get_queryset(self) -> QuerySet[Any]:
        return explaining.grants_kept_by(self.user, self.model).filter(running())


class GroupGrants(UserGrants):
    model = GroupGrant


@for_roles(*KEEPERS)
class Readers(AccessList):
    columns = [
        Column(
            _("Sign-in name"),
            "username",
            sort="username",
            link=lambda user: reverse("permissions:reader", args=[user.pk]),
        ),
        Column(_("Person's name"), "name", sort="name"),
        Column(
            _("Roles"),
            lambda user: "、".join(sorted({held.get_role_display() for held in user.memberships.all()})),
            style="wide",
        ),
    ]
    filterset_class = UserFilter

    def get_queryset(self) -> QuerySet[User]:
        return explaining.users_known_to(self.user).prefetch_related("memberships")


class SeenFilter(django_filters.FilterSet):
    action = django_filters.ChoiceFilter(
        label=_("May do"),
        choices=[(action.value, label) for action, label in explaining.ACTION_LABELS.items()],
        method="allowing",
    )
    code = django_filters.CharFilter(lookup_expr="icontains", label=_("Archival code"))

    def allowing(self, rows: QuerySet[Record], name: str, action: str) -> QuerySet[Record]:
        return rows.filter(**{f"may_{Action(action).value}": True})


@for_roles(*KEEPERS)
class SeenByReader(ListPage):
    breadcrumbs = [(_("What each user can see"), reverse_lazy("permissions:readers"))]
    columns = [
        Column(
            _("Archival code"),
            "code",
            link=lambda row: reverse("permissions:audience", args=[row.uuid]),
            style="code",
        ),
        Column(_("Title"), "title", style="wide"),
        Column(
            _("May do"),
            lambda row: "、".join(str(explaining.ACTION_LABELS[one]) for one in explaining.actions_on(row)),
        ),
        Column(_("Why"), explaining.reason_for, style="wide"),
    ]
    filterset_class = SeenFilter
    export_formats = ()
    empty_title = _("This user sees none of your records")

    @cached_property
    def reader(self) -> User:
        return get_object_or_404(explaining.users_known_to(self.user), pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return _("What %(user)s can see") % {"user": self.reader}

    def get_queryset(self) -> QuerySet[Record]:
        return explaining.records_seen_by(self.reader, self.user)
