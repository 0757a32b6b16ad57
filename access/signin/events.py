"""What signing in writes to the log."""

from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

SIGNED_IN = EventKind("signin.succeeded", "validation", _("Signed in"))
SIGN_IN_FAILED = EventKind("signin.failed", "validation", _("Sign-in refused"))
LOCKED = EventKind("signin.locked", "policy assignment", _("Account locked"))
SIGNED_OUT = EventKind("signin.signed_out", "validation", _("Signed out"))
PASSWORD_CHANGED = EventKind("signin.password_changed", "modification", _("Password changed"))
CODES_ENABLED = EventKind("signin.codes_enabled", "modification", _("One-time codes turned on"))
CODES_DISABLED = EventKind("signin.codes_disabled", "modification", _("One-time codes turned off"))
SIGN_IN_RESET = EventKind("signin.reset", "modification", _("Sign-in reset by an administrator"))
