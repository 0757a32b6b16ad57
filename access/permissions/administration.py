"""What an administrator does to accounts, roles, tokens, groups and departments."""

from collections.abc import Iterable

from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from access.permissions import events
from access.signin import totp
from access.signin.passwords import reset_sign_in
from archives.core import accounts, offices
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import ApiToken, Department, Fonds, Membership, Role, User


def administers_all(admin: User) -> bool:
    everywhere = any(held.role == Role.ADMIN and held.fonds_id is None for held in admin.held_roles)
    return everywhere and admin.token_fonds is None


def accounts_of(admin: User) -> QuerySet[User]:
    """The administrator of one fonds has no hand in an account with a role beyond it."""
    if administers_all(admin):
        return User.objects.order_by("username")
    if not admin.has_role(Role.ADMIN):
        return User.objects.none()
    beyond = Membership.objects.exclude(fonds__in=admin.fonds_with(Role.ADMIN))
    return User.objects.exclude(pk__in=beyond.values("user")).order_by("username")


def _require_account(admin: User, user: User) -> None:
    if not accounts_of(admin).filter(pk=user.pk).exists():
        raise NotAllowed(_("This account is not yours to manage."))


def _require_another(admin: User, user: User) -> None:
    _require_account(admin, user)
    if user == admin:
        raise NotAllowed(_("You cannot do this to your own account. Ask another administrator."))


def add_account(admin: User, username: str, *, name: str = "", email: str = "") -> tuple[User, str]:
    """Returns the account, and a password for its first sign-in.

    Where all the administrator's accounts must use one-time codes, so must this one.
    """
    require_role(admin, None, Role.ADMIN)
    with exclusive():
        codes_required = not accounts_of(admin).filter(is_active=True, codes_required=False).exists()
        user = accounts.add_user(username, name=name, actor=admin)
        user.email, user.codes_required = email, codes_required
        user.save(update_fields=["email", "codes_required"])
        return user, reset_sign_in(user, password=True, actor=admin)


def change_account(admin: User, user: User, **values: str | bool) -> None:
    """`name`, `email`, `codes_required` and `is_active`.

    An account is closed and never deleted, as the log names it. Opened again, it has no session or token.
    """
    with exclusive():
        user.refresh_from_db()
        (_require_account if values.get("is_active", True) else _require_another)(admin, user)
        changes = {
            field: [getattr(user, field), values[field]]
            for field in ("name", "email", "codes_required", "is_active")
            if field in values and values[field] != getattr(user, field)
        }
        for field, (_before, after) in changes.items():
            setattr(user, field, after)
        if changes:
            user.save(update_fields=list(changes))
            events.ACCOUNT_CHANGED.write(admin, subject=f"user:{user.username}", detail={"changes": changes})
        if "is_active" in changes:
            accounts.end_sessions(user)
            accounts.revoke_tokens(user.tokens.all(), actor=admin)
        elif (
            "codes_required" in changes
            and user.codes_required
            and user != admin
            and not totp.is_enabled(user)
        ):
            accounts.end_sessions(user)


def require_codes(admin: User, users: Iterable[User], *, required: bool = True) -> None:
    with exclusive():
        for user in list(users):
            change_account(admin, user, codes_required=required)


def reset_account(admin: User, user: User, *, password: bool = False, codes: bool = False) -> str:
    _require_another(admin, user)
    return reset_sign_in(user, password=password, codes=codes, actor=admin)


def give_role(
    admin: User, user: User, role: str, *, fonds: Fonds | None = None, department: Department | None = None
) -> Membership:
    _require_another(admin, user)
    fonds = fonds or (department.fonds if department else None)
    if fonds and role != Role.REPOSITORY:
        require_role(admin, fonds, Role.ADMIN)
    elif not administers_all(admin):
        raise NotAllowed(_("You can give only roles that are limited to your own fonds."))
    return accounts.give_role(user, role, fonds=fonds, department=department, actor=admin)


def take_role(admin: User, held: Membership) -> None:
    """Nobody takes their own, so one administrator always remains."""
    with exclusive():
        _require_another(admin, held.user)
        detail = {"role": held.role, "department": held.department.code if held.department else ""}
        if Membership.objects.filter(pk=held.pk).delete()[0]:
            events.ROLE_TAKEN.write(
                admin, fonds=held.fonds, subject=f"user:{held.user.username}", detail=detail
            )


def issue_token(admin: User, user: User, *, name: str, fonds: Fonds | None = None) -> str:
    _require_account(admin, user)
    require_role(admin, fonds, Role.ADMIN)
    return accounts.issue_token(user, fonds=fonds or admin.token_fonds, name=name, actor=admin)


def revoke_token(admin: User, token: ApiToken) -> None:
    with exclusive():
        _require_account(admin, token.user)
        accounts.revoke_tokens(ApiToken.objects.filter(pk=token.pk), actor=admin)


def save_group(admin: User, group: Group, *, name: str, members: Iterable[User]) -> Group:
    """`members` are those among the administrator's accounts; the others stay as they are."""
    require_role(admin, None, Role.ADMIN)
    with exclusive():
        if Group.objects.filter(name=name).exclude(pk=group.pk).exists():
            raise Refused(_("There is already a group named “%(name)s”.") % {"name": name})
        detail = {"renamed_from": group.name} if group.pk and group.name != name else {}
        group.name = name
        group.save()
        before, after = set(accounts_of(admin).filter(groups=group)), set(members)
        for user in after - before:
            _require_another(admin, user)
            user.groups.add(group)
        for user in before - after:
            user.groups.remove(group)
        names = {
            "added": sorted(u.username for u in after - before),
            "removed": sorted(u.username for u in before - after),
        }
        events.GROUP_CHANGED.write(admin, subject=f"group:{name}", detail=detail | names)
    return group


def departments_of(admin: User) -> QuerySet[Department]:
    return Department.objects.filter(fonds__in=admin.fonds_with(Role.ADMIN)).select_related("fonds")


def name_department(admin: User, fonds: Fonds, *, code: str, name: str, new: bool = False) -> Department:
    """Add the department or, unless it is to be `new`, rename the one with this code."""
    require_role(admin, fonds, Role.ADMIN)
    with exclusive():
        if new or not fonds.departments.filter(code=code).exists():
            code = offices.new_department_code(fonds, code)
        if namesake := fonds.departments.filter(name=name).exclude(code=code).first():
            message = _(
                "The department %(code)s is already named “%(name)s”. Use it, or choose another name."
            )
            raise Refused(message % {"code": namesake.code, "name": name})
        offices.update_fonds(fonds, admin, departments={code: name})
    return fonds.departments.get(code=code)
