"""Accounts, the roles they hold, and their API tokens."""

from functools import cached_property

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from archives.core.models.offices import Department, Fonds, Seat


class Role(models.TextChoices):
    CLERK = "clerk", _("Clerk")
    OFFICER = "officer", _("Records officer")
    APPROVER = "approver", _("Approver")
    REQUESTER = "requester", _("Requester")
    REPOSITORY = "repository", _("Repository staff")
    AUTHORITY = "authority", _("Archives authority")
    AUDITOR = "auditor", _("Auditor")
    ADMIN = "admin", _("Administrator")


# Those who keep records: officers in an office's fonds, repository staff in the repository's.
KEEPERS = (Role.OFFICER, Role.REPOSITORY)
# Roles that make no sense without a fonds. The others, given without one, cover the installation.
FONDS_ROLES = (Role.CLERK, Role.OFFICER, Role.APPROVER)


class User(AbstractUser):
    first_name = None  # type: ignore[assignment]
    last_name = None  # type: ignore[assignment]
    name = models.CharField(_("full name"), max_length=100, blank=True)
    codes_required = models.BooleanField(default=False, db_default=False)  # one-time codes, on signing in
    times_signed_out = models.PositiveIntegerField(default=0, db_default=0)  # by `accounts.end_sessions`

    # Set for a request whose token is scoped to one fonds; everything below then sees only that fonds.
    token_fonds: Fonds | None = None

    def __str__(self) -> str:
        return self.name or self.username

    def get_full_name(self) -> str:
        return str(self)

    def get_short_name(self) -> str:
        return str(self)

    def get_session_auth_hash(self) -> str:
        """A session lasts only while this is what it was on signing in."""
        return super().get_session_auth_hash() + str(self.times_signed_out or "")

    @cached_property
    def held_roles(self) -> list["Membership"]:
        """Read once a request."""
        held = list(self.memberships.select_related("fonds", "department")) if self.is_active else []
        return [role for role in held if self.token_fonds is None or role.covers(self.token_fonds)]

    def has_role(self, *roles: str, fonds: Fonds | None = None) -> bool:
        """Whether the user holds one of the roles: in that fonds or, without one, anywhere."""
        if fonds and self.token_fonds and fonds != self.token_fonds:
            return False
        return any(held.role in roles and (fonds is None or held.covers(fonds)) for held in self.held_roles)

    def fonds_with(self, *roles: str) -> models.QuerySet[Fonds]:
        """The fonds in which the user holds one of the roles."""
        reach = Q(pk__in=[])
        for held in self.held_roles:
            if held.role in roles:
                reach |= held.reach()
        found = Fonds.objects.filter(reach)
        return found.filter(pk=self.token_fonds.pk) if self.token_fonds else found


class Membership(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(_("role"), max_length=16, choices=Role)
    fonds = models.ForeignKey(Fonds, models.PROTECT, null=True, blank=True, related_name="memberships")
    department = models.ForeignKey(Department, models.PROTECT, null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(fonds__isnull=False) | ~Q(role__in=FONDS_ROLES), name="fonds_role_has_fonds"
            ),
        ]

    def __str__(self) -> str:
        return " · ".join(
            str(part) for part in (self.get_role_display(), self.fonds, self.department) if part
        )

    def _seats(self) -> list[str]:
        if self.role in (Role.ADMIN, Role.AUDITOR):
            return Seat.values
        return [Seat.REPOSITORY if self.role == Role.REPOSITORY else Seat.OFFICE]

    def covers(self, fonds: Fonds) -> bool:
        return self.fonds_id == fonds.pk if self.fonds_id else fonds.seat in self._seats()

    def reach(self) -> Q:
        """`covers`, as a condition on fonds."""
        return Q(pk=self.fonds_id) if self.fonds_id else Q(seat__in=self._seats())


class ApiToken(models.Model):
    """Only the token's digest is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    fonds = models.ForeignKey(Fonds, models.PROTECT, null=True, blank=True)
    name = models.CharField(_("name"), max_length=100, blank=True)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name or self.digest[:8]
