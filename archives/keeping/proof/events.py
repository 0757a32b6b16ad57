from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

LOG_EXPORTED = EventKind("log.exported", "exporting", _("Log exported"))
BUNDLE_EXPORTED = EventKind("record.evidence_exported", "dissemination", _("Evidence bundle exported"))
TIMESTAMPED = EventKind("record.timestamped", "digital signature generation", _("Outside timestamp added"))
AUTHORITY_DOWN = EventKind(
    "timestamps.unavailable", "digital signature generation", _("No answer from the timestamp authority")
)
KEYS_ROTATED = EventKind("keys.rotated", "creation", _("Keys rotated"))
