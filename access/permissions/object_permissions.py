"""`user.has_perm` and guardian's shortcuts give the gate's answer about a record.

Guardian reads only the rows of grants, so it knows no end, revocation, role or level, and it has no hook for
them. `install` therefore wraps the functions in which it reads. For other models they stay as they are.
A permission is named for its action: `archives.view_record`, `archives.download_record`.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from django.contrib.auth.models import Group
from django.db.models import Q, QuerySet
from guardian import shortcuts
from guardian.core import ObjectPermissionChecker

from archives.models import GroupGrant, Record, User, UserGrant
from archives.records import gate
from archives.records.gate import NOTHING, Action
from archives.records.models.grants import running

ACTIONS = {f"{action.value}_record": action for action in Action}
Condition = Callable[[Action], Q]


def install() -> None:
    checker: Any = ObjectPermissionChecker
    if hasattr(checker.get_perms, "__wrapped__"):
        return
    for owner, name, is_about_records, answer in [
        (checker, "has_perm", lambda self, perm, obj: isinstance(obj, Record), _has_perm),
        (checker, "get_perms", _checks_record, _get_perms),
        (checker, "get_user_perms", _checks_record, _get_user_perms),
        (checker, "get_group_perms", _checks_record, _get_group_perms),
        (shortcuts, "get_objects_for_user", _lists_records, _objects_for_user),
        (shortcuts, "get_objects_for_group", _lists_records, _objects_for_group),
        (shortcuts, "get_users_with_perms", _names_record, _users_with_perms),
        (shortcuts, "get_groups_with_perms", _names_record, _groups_with_perms),
    ]:
        setattr(owner, name, _diverted(getattr(owner, name), is_about_records, answer))


def _diverted(original: Any, is_about_records: Any, answer: Any) -> Any:
    @wraps(original)
    def either(*args: Any, **kwargs: Any) -> Any:
        return (answer if is_about_records(*args, **kwargs) else original)(*args, **kwargs)

    return either


def _checks_record(self: Any, obj: Any) -> bool:
    return isinstance(obj, Record)


def _names_record(obj: Any, *args: Any, **kwargs: Any) -> bool:
    return isinstance(obj, Record)


def _lists_records(holder: Any = None, perms: Any = (), klass: Any = None, *args: Any, **kwargs: Any) -> bool:
    if klass is None:
        return any(codename in ACTIONS for codename in _codenames(perms))
    return getattr(klass, "model", klass) is Record


def _codenames(perms: str | Iterable[str]) -> list[str]:
    return [perm.removeprefix("archives.") for perm in ([perms] if isinstance(perms, str) else perms)]


def _granted(grants: QuerySet[Any], action: Action) -> Q:
    if action not in (Action.FIND, Action.VIEW):
        grants = grants.filter(permission__codename=f"{action.value}_record")
    return Q(pk__in=grants.filter(running()).values("content_object"))


def _of_group(group: Group) -> Condition:
    return lambda action: _granted(GroupGrant.objects.filter(group=group), action)


def _of_user(user: Any, *, use_groups: bool = True) -> Condition:
    if use_groups or not user.is_authenticated:
        return lambda action: gate.record_condition(user, action)
    ungranted = User(pk=0)
    ungranted.held_roles, ungranted.token_fonds = user.held_roles, user.token_fonds
    own = UserGrant.objects.filter(user=user)
    return lambda action: (
        gate.record_condition(ungranted, action)
        | (gate.record_condition(user, action) & _granted(own, action))
    )


def _of(checker: Any) -> Condition:
    return _of_user(checker.user) if checker.user else _of_group(checker.group)


def _perms_on(record: Record, condition: Condition, among: Iterable[str] = ACTIONS) -> list[str]:
    """Never cached, so that a checker that is kept does not outlast a grant."""
    this = Record.objects.kept().filter(pk=record.pk)
    return [name for name in among if name in ACTIONS and this.filter(condition(ACTIONS[name])).exists()]


def _has_perm(self: Any, perm: str, obj: Record) -> bool:
    return bool(_perms_on(obj, _of(self), _codenames(perm)))


def _get_perms(self: Any, obj: Record) -> list[str]:
    return _perms_on(obj, _of(self))


def _get_user_perms(self: Any, obj: Record) -> list[str]:
    return _perms_on(obj, _of_user(self.user, use_groups=False))


def _get_group_perms(self: Any, obj: Record) -> list[str]:
    shared = GroupGrant.objects.filter(Q(group__user=self.user) if self.user else Q(group=self.group))
    return _perms_on(obj, lambda action: _of(self)(action) & _granted(shared, action))


def _records(condition: Condition, perms: Any, klass: Any, any_perm: bool) -> QuerySet[Record]:
    records = Record.objects.all() if klass in (None, Record) else klass.all()
    each = [condition(ACTIONS[name]) if name in ACTIONS else NOTHING for name in _codenames(perms)]
    return records.kept().filter(Q(*each or [condition(Action.FIND)], _connector=Q.OR if any_perm else Q.AND))


def _objects_for_user(
    user: Any,
    perms: Any,
    klass: Any = None,
    use_groups: bool = True,
    any_perm: bool = False,
    *_: Any,
    **__: Any,
) -> QuerySet[Record]:
    return _records(_of_user(user, use_groups=use_groups), perms, klass, any_perm)


def _objects_for_group(
    group: Group, perms: Any, klass: Any = None, any_perm: bool = False, *_: Any, **__: Any
) -> QuerySet[Record]:
    return _records(_of_group(group), perms, klass, any_perm)


def _users_with_perms(
    obj: Record,
    attach_perms: bool = False,
    with_superusers: bool = False,
    with_group_users: bool = True,
    only_with_perms_in: list[str] | None = None,
) -> Any:
    users = User.objects.filter(Q(memberships__fonds=obj.fonds_id) | Q(memberships__fonds=None)).distinct()
    held = {user: _perms_on(obj, _of_user(user, use_groups=with_group_users)) for user in users}
    return _holders(User, held, attach_perms, only_with_perms_in)


def _groups_with_perms(
    obj: Record, attach_perms: bool = False, only_with_perms_in: list[str] | None = None
) -> Any:
    groups = Group.objects.filter(pk__in=obj.group_grants.values("group"))
    return _holders(
        Group, {group: _perms_on(obj, _of_group(group)) for group in groups}, attach_perms, only_with_perms_in
    )


def _holders(model: Any, held: dict[Any, list[str]], attach_perms: bool, among: list[str] | None) -> Any:
    wanted = set(ACTIONS if among is None else among)
    found = {holder: sorted(perms) for holder, perms in held.items() if wanted.intersection(perms)}
    return found if attach_perms else model.objects.filter(pk__in=[holder.pk for holder in found])
