"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.core import log
from archives.records.history.terms import Term, explain

explain(
    authority=Term(_("Timestamp authority"), harmless=True),
    stamped_at=Term(_("Time stamped"), harmless=True),
    fingerprint=_("New key's fingerprint"),
    fingerprint_before=_("Old key's fingerprint"),
    generation=_("Key generation"),
    manifest_sha256=_("SHA-256 of the manifest"),
    root=_("Digest stamped"),
    filters=_("Filters applied"),
)
explain(
    "filters",
    person=_("By"),
    at_after=_("Dated from"),
    at_before=_("Dated until"),
    kind=Term(_("Event"), lambda kind: log.event_labels().get(kind)),
    outcome=Term(_("Outcome"), {"success": _("Succeeded"), "failure": _("Did not succeed")}),
)
