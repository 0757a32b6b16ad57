"""Creating accounts, giving roles, and issuing and ending their tokens and sessions."""

import hashlib
import secrets

from django.core.exceptions import ValidationError
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import events
from archives.core.models import ApiToken, Department, Fonds, Membership, Role, User
from archives.core.models.people import FONDS_ROLES
from archives.core.refusals import Refused
from archives.core.transactions import actor_name, exclusive


def add_user(
    username: str, *, name: str = "", password: str | None = None, actor: User | None = None
) -> User:
    """Without a password the account can only use the API."""
    user = User(username=User.normalize_username(username.strip()), name=name.strip())
    if user.username.casefold() == actor_name(None):
        raise Refused(
            _("The log names Lantai itself “%(name)s”. Choose another user name.")
            % {"name": actor_name(None)}
        )
    user.set_password(password)
    with exclusive():
        try:
            user.full_clean()
        except ValidationError as error:
            raise Refused(f"{username}: {' '.join(error.messages)}") from error
        if alike := User.objects.filter(username__iexact=user.username).first():
            message = _(
                "There is already an account “%(name)s”. Choose a name that differs in more than case."
            )
            raise Refused(message % {"name": alike.username})
        user.save()
        events.ACCOUNT_ADDED.write(actor, subject=f"user:{user.username}")
    return user


def give_role(
    user: User,
    role: str,
    *,
    fonds: Fonds | None = None,
    department: Department | None = None,
    actor: User | None = None,
) -> Membership:
    if role in FONDS_ROLES and fonds is None:
        raise Refused(_("The role “%(role)s” needs a fonds.") % {"role": Role(role).label})
    if department and (department.fonds != fonds or role not in (Role.CLERK, Role.APPROVER)):
        raise Refused(_("Only a clerk or an approver has a department, and it must be one of their fonds."))
    if role == Role.REPOSITORY:
        fonds = None  # repository staff keep all that the repository accepted, and nothing of an office's
    with exclusive():
        held, is_new = Membership.objects.get_or_create(
            user=user, role=role, fonds=fonds, department=department
        )
        if is_new:
            detail = {"role": role, "department": department.code if department else ""}
            events.ROLE_GIVEN.write(actor, fonds=fonds, subject=f"user:{user.username}", detail=detail)
    user.__dict__.pop("held_roles", None)
    return held


def token_digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def issue_token(user: User, *, fonds: Fonds | None = None, name: str = "", actor: User | None = None) -> str:
    """The token itself is shown this once."""
    token = secrets.token_hex(20)
    with exclusive():
        ApiToken.objects.create(user=user, fonds=fonds, name=name, digest=token_digest(token))
        events.TOKEN_ISSUED.write(actor, fonds=fonds, subject=f"user:{user.username}", detail={"name": name})
    return token


def revoke_tokens(tokens: QuerySet[ApiToken], *, actor: User | None = None) -> None:
    with exclusive():
        for token in tokens.filter(revoked_at=None).select_related("user", "fonds"):
            token.revoked_at = timezone.now()
            token.save(update_fields=["revoked_at"])
            subject = f"user:{token.user.username}"
            events.TOKEN_REVOKED.write(actor, fonds=token.fonds, subject=subject, detail={"name": token.name})


def end_sessions(user: User) -> None:
    """Sign the account out of every browser, for good."""
    User.objects.filter(pk=user.pk).update(times_signed_out=F("times_signed_out") + 1)
    user.refresh_from_db(fields=["times_signed_out"])


def set_password(user: User, password: str, *, actor: User | None = None) -> None:
    """Replacing a password revokes the account's tokens, as any reset does."""
    replaces = user.has_usable_password() and not user.check_password(password)
    user.set_password(password)
    with exclusive():
        if replaces:
            revoke_tokens(user.tokens.all(), actor=actor)
        user.save(update_fields=["password"])
        events.PASSWORD_SET.write(actor, subject=f"user:{user.username}")
