"""The one permission query. Every page, route, search, count, export and download goes through it.

A keeper of a fonds may do everything in it. Its other users (requesters, and its staff: clerks and
approvers) get what the level gives them and what they are granted:

    level        find the entry      read and download
    open         all                 all
    internal     all                 staff; those with a department, only its records
    controlled   all                 by a grant
    restricted   by a grant          by a grant

A record marked 内部 is never open, and only staff find it without a grant. A component's own level replaces
the record's, and a restricted component is withheld even from an ordinary grant. A certified copy always
needs a grant. No other role gives anything, and a grant counts only while its holder has a role in the fonds.

Every condition is a plain test of a row or `IN (subquery)`, so no row comes twice.
"""

from enum import StrEnum
from typing import Any

from django.db import connection, models
from django.db.models import Q
from django.db.models.expressions import RawSQL
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models.people import KEEPERS, Role, User
from archives.records.documents import FileKind, Level
from infopack.model import ComponentRole

NOTHING = Q(pk__in=[])
STAFF = (Role.CLERK, Role.APPROVER)
READERS = (Role.REQUESTER, *STAFF)
WORKING_PAPERS = (ComponentRole.DRAFT, ComponentRole.REVISION, ComponentRole.HANDLING)
# The package as received, receipts and superseded files would give away a withheld component.
_LENT_KINDS = (FileKind.COMPONENT, FileKind.DERIVED)
_LISTED = (Level.OPEN, Level.INTERNAL, Level.CONTROLLED)
_GRANTS = (
    "SELECT content_object_id FROM archives_usergrant WHERE user_id = %s AND {running} UNION ALL "
    "SELECT content_object_id FROM archives_groupgrant "
    "WHERE group_id IN (SELECT group_id FROM archives_user_groups WHERE user_id = %s) AND {running}"
)


class Mode(models.TextChoices):
    """What a grant allows. Each includes reading online, and none includes another."""

    VIEW = "view", _("Read online")
    DOWNLOAD = "download", _("Download the files")
    CERTIFIED_COPY = "certified_copy", _("Certified copy")

    @property
    def codename(self) -> str:
        return f"{self.value}_record"


class Scope(models.TextChoices):
    """Which of a record's components a grant covers."""

    STANDARD = "standard", _("All components that are not withheld")
    FINAL = "final", _("Without drafts and handling sheets")
    EVERYTHING = "everything", _("All components, withheld ones too")


class Action(StrEnum):
    FIND = "find"  # see the catalogue entry
    VIEW = "view"  # read the content, as page pictures
    DOWNLOAD = "download"
    CERTIFIED_COPY = "certified_copy"
    MANAGE = "manage"  # change, lend, transfer; see history, receipts and the package as received


def record_condition(user: Any, action: Action) -> Q:
    if not user.is_authenticated:
        return NOTHING
    on = _Conditions(user, "")
    if action == Action.MANAGE or not user.has_role(*READERS):
        return on.fonds(*KEEPERS)
    allowed = on.granted(action)
    if action == Action.FIND:
        allowed |= on.listed()
    elif action != Action.CERTIFIED_COPY:
        allowed |= Q(level=Level.OPEN, marked_internal=False)
        allowed |= Q(level__in=[Level.OPEN, Level.INTERNAL]) & on.staff()
    return on.fonds(*KEEPERS) | (on.fonds(*READERS) & allowed)


def file_condition(user: Any, action: Action) -> Q:
    """To find a file is to see its name in the entry of its record."""
    if not user.is_authenticated:
        return NOTHING
    on = _Conditions(user, "record__")
    if action == Action.MANAGE or not user.has_role(*READERS):
        return on.fonds(*KEEPERS)
    not_withheld = ~Q(level=Level.RESTRICTED)
    allowed = on.granted(action, scope=Scope.EVERYTHING)
    allowed |= not_withheld & on.granted(action, scope=Scope.STANDARD)
    allowed |= not_withheld & ~Q(role__in=WORKING_PAPERS) & on.granted(action, scope=Scope.FINAL)
    if action == Action.FIND:
        allowed |= not_withheld & on.listed()
    elif action != Action.CERTIFIED_COPY:
        by_level = _file_is(Level.OPEN) & Q(record__marked_internal=False)
        by_level |= _file_is(Level.OPEN, Level.INTERNAL) & on.staff()
        allowed |= by_level & Q(record__level__in=_LISTED)
    return on.fonds(*KEEPERS) | (on.fonds(*READERS) & Q(kind__in=_LENT_KINDS) & allowed)


def personal_condition(user: Any) -> Q:
    """The records whose identity and phone numbers the user sees unmasked."""
    if not user.is_authenticated:
        return NOTHING
    return _Conditions(user, "").fonds(*KEEPERS) | granted_condition(user, shows_personal=True)


def granted_condition(user: User, **terms: Any) -> Q:
    """The records on which the user has a running grant with these terms."""
    on = _Conditions(user, "")
    return on.fonds(*READERS) & on.granted(Action.FIND, **terms)


def named_fonds(user: User, *roles: str) -> list[int] | None:
    """The ids of the fonds in which the user has one of the roles; None if a role covers the installation."""
    held = [held.fonds_id for held in user.held_roles if held.role in roles]
    return None if None in held else sorted(set(filter(None, held)))


def _file_is(*levels: Level) -> Q:
    return Q(level__in=levels) | Q(level="", record__level__in=levels)


class _Conditions:
    """Conditions on a record, which the query reaches through `path`."""

    def __init__(self, user: User, path: str) -> None:
        self.user, self.path = user, path

    def _record(self, **lookups: Any) -> Q:
        return Q(**{self.path + lookup: value for lookup, value in lookups.items()})

    def fonds(self, *roles: str) -> Q:
        if not self.user.has_role(*roles):
            return NOTHING
        # Given the ids themselves, the database can use an index that begins with the fonds.
        return self._record(fonds__in=named_fonds(self.user, *roles) or self.user.fonds_with(*roles))

    def listed(self) -> Q:
        return self._record(level__in=_LISTED) & (self._record(marked_internal=False) | self.fonds(*STAFF))

    def staff(self) -> Q:
        reach = NOTHING
        for held in self.user.held_roles:
            if held.role in STAFF and held.department_id:
                reach |= self._record(department=held.department_id)
            elif held.role in STAFF:
                reach |= self._record(fonds=held.fonds_id)
        return reach

    def granted(self, action: Action, **terms: Any) -> Q:
        """In SQL: a search has ten of these, and building them as querysets took longer than running it."""
        tests = ["revoked_at IS NULL", "ends_at > %s", *(f"{column} = %s" for column in terms)]
        values = [connection.ops.adapt_datetimefield_value(timezone.now()), *terms.values()]
        if action not in (Action.FIND, Action.VIEW):
            tests.append("permission_id IN (SELECT id FROM auth_permission WHERE codename = %s)")
            values.append(Mode(action.value).codename)
        grants = _GRANTS.format(running=" AND ".join(tests))
        return self._record(pk__in=RawSQL(grants, [self.user.pk, *values] * 2))
