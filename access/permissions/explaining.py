"""Who can see a record and what a user can see. Every answer comes from the gate itself."""

from dataclasses import dataclass, field

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from access.permissions.grants import Grant
from archives.models import KEEPERS, GroupGrant, Membership, Mode, Record, RecordFile, Role, User, UserGrant
from archives.records import gate
from archives.records.gate import READERS, Action
from archives.records.models.grants import running

ACTION_LABELS = {
    Action.FIND: gettext_lazy("See the entry"),
    Action.VIEW: Mode.VIEW.label,
    Action.DOWNLOAD: Mode.DOWNLOAD.label,
    Action.CERTIFIED_COPY: Mode.CERTIFIED_COPY.label,
    Action.MANAGE: gettext_lazy("Manage it"),
}


@dataclass
class Audience:
    """People who can use a record for one and the same reason."""

    why: str
    actions: list[Action]
    components: int | None = None  # how many they can read
    grant: Grant | None = None
    users: list[User] = field(default_factory=list)

    @property
    def action_labels(self) -> list[str]:
        return [str(ACTION_LABELS[action]) for action in self.actions]


def audiences_of(record: Record) -> list[Audience]:
    roles = Membership.objects.filter(
        Q(fonds=record.fonds) | Q(fonds=None), role__in=[*KEEPERS, *READERS], user__is_active=True
    )
    held = [one for one in roles.select_related("user", "fonds") if one.covers(record.fonds)]
    by_role: dict[tuple[str, bool | None], Audience] = {}
    for one in held:
        own_department = one.department_id == record.department_id if one.department_id else None
        if (one.role, own_department) not in by_role:
            by_role[one.role, own_department] = _by_role(record, one, own_department)
        by_role[one.role, own_department].users.append(one.user)
    readers = {one.user for one in held if one.role in READERS}
    by_grant = [_by_grant(one, readers) for one in _running_grants(record)]
    return [one for one in by_role.values() if one.actions] + by_grant


def _may(user: User, action: Action) -> Q:
    """A component with a level of its own can be open where its record is not."""
    condition = gate.record_condition(user, action)
    if action in (Action.VIEW, Action.DOWNLOAD):
        opened = RecordFile.objects.visible_to(user, action).filter(record=OuterRef("pk")).exclude(level="")
        condition |= Q(Exists(opened))
    return condition


def _by_role(record: Record, held: Membership, own_department: bool | None) -> Audience:
    somebody = User(pk=0)  # who has this role, and no grant
    somebody.held_roles = [held]
    this = Record.objects.kept().filter(pk=record.pk)
    where = {True: _("of the record's department"), False: _("of another department"), None: ""}[
        own_department
    ]
    level = (
        _("keeps the fonds")
        if held.role in KEEPERS
        else _("the level is “%(level)s”") % {"level": record.get_level_display()}
    )
    components = record.files.components().visible_to(somebody).count()
    opened = (
        components and not this.visible_to(somebody, Action.VIEW).exists() and _("some components are opened")
    )
    return Audience(
        why=" · ".join(str(part) for part in (Role(held.role).label, where, level, opened) if part),
        actions=[action for action in Action if this.filter(_may(somebody, action)).exists()],
        components=components,
    )


def _running_grants(record: Record) -> list[Grant]:
    own = UserGrant.objects.filter(running(), content_object=record).select_related(
        "permission", "granted_by", "user"
    )
    shared = GroupGrant.objects.filter(running(), content_object=record).select_related(
        "permission", "granted_by"
    )
    return [*own, *shared.prefetch_related("group__user_set")]


def _by_grant(grant: Grant, readers: set[User]) -> Audience:
    holders = [grant.user] if isinstance(grant, UserGrant) else grant.holder.user_set.all()
    message = _("Granted to %(holder)s by %(giver)s: %(reason)s")
    return Audience(
        why=message % {"holder": grant.holder, "giver": grant.granted_by or "system", "reason": grant.reason},
        actions=list(dict.fromkeys([Action.FIND, Action.VIEW, Action(grant.mode.value)])),
        grant=grant,
        users=[user for user in holders if user in readers],
    )


def users_known_to(keeper: User, *roles: str) -> QuerySet[User]:
    """Those with a role in the keeper's fonds, or one that covers the installation."""
    held = Membership.objects.filter(
        Q(fonds__in=keeper.fonds_with(*KEEPERS)) | Q(fonds=None), role__in=roles or Role.values
    )
    return User.objects.filter(pk__in=held.values("user")).order_by("username")


def records_seen_by(user: User, keeper: User, action: Action = Action.FIND) -> QuerySet[Record]:
    """Among the keeper's records; each is marked `may_<action>`, and `granted` if the user has a grant."""
    conditions = {f"may_{one.value}": _may(user, one) for one in Action}
    conditions["reads_all"] = gate.record_condition(user, Action.VIEW)
    conditions["granted"] = gate.granted_condition(user)
    marks = {name: Case(When(condition, then=True), default=False) for name, condition in conditions.items()}
    records = Record.objects.visible_to(keeper, Action.MANAGE).filter(_may(user, action))
    return records.defer("document_json").annotate(**marks)


def actions_on(marked: Record) -> list[Action]:
    return [action for action in Action if getattr(marked, f"may_{action.value}")]


def reason_for(marked: Record) -> str:
    if Action.MANAGE in actions_on(marked):
        return _("keeps the fonds")
    if marked.granted:  # type: ignore[attr-defined]
        return _("has a grant")
    if Action.VIEW in actions_on(marked) and not marked.reads_all:  # type: ignore[attr-defined]
        return _("some components are opened")
    return _("the level is “%(level)s”") % {"level": marked.get_level_display()}


def grants_kept_by(keeper: User, model: type[Grant]) -> QuerySet:
    rows = model.objects.filter(content_object__fonds__in=keeper.fonds_with(*KEEPERS)).order_by("-pk")
    holder = "user" if model is UserGrant else "group"
    return rows.select_related("content_object", "permission", "granted_by", holder).defer(
        "content_object__document_json"
    )
