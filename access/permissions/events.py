from django.utils.translation import gettext_lazy as _

from archives.core import events
from archives.core.log import EventKind

GRANTED = EventKind("access.granted", "policy assignment", _("Access granted"))
REVOKED = EventKind("access.revoked", "policy assignment", _("Access revoked"))
LEVEL_REVIEWED = EventKind("access.level_reviewed", "policy assignment", _("Access level reviewed"))
ACCOUNT_CHANGED = EventKind("account.changed", "modification", _("Account changed"))
ROLE_TAKEN = EventKind("account.role_taken", "policy assignment", _("Role taken away"))
TOKEN_REVOKED = events.TOKEN_REVOKED
GROUP_CHANGED = EventKind("account.group_changed", "policy assignment", _("Group changed"))
