"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.keeping.conversion.models import TARGETS, Plan
from archives.records.history.terms import Term, explain, subject
from archives.records.log_terms import FORMAT_NAMES

_VERDICTS = {
    "matches": _("Agrees with the original"),
    "differs": _("Differs from the original"),
    "not_compared": _("Not compared"),
}
_SIGNATURES = {
    "trusted": _("Intact, from a trusted issuer"),
    "unknown_issuer": _("Intact, from an unknown issuer"),
    "broken": _("Not intact"),
}

subject("conversion", _("conversion plan"), Plan)
explain(
    plan=Term(_("Plan no."), harmless=True),
    standard=Term(_("Written as"), harmless=True),
    tool=Term(_("Tool and version"), harmless=True),
    target=Term(_("Kind of copy"), TARGETS),
    verdict=Term(_("Verdict of the comparison"), _VERDICTS),
    formats=Term(_("Source formats"), FORMAT_NAMES),
    source_format=Term(_("Source format"), FORMAT_NAMES),
    comparison=_("Comparison"),
    copy=_("Copy made"),
    pages=_("Pages of the copy"),
    pictures_left_out=_("Linked pictures left out"),
    same_pictures=_("Pictures are the same"),
    sha256_before=_("SHA-256 of the original"),
    signatures=_("Signatures checked"),
    source_pages=_("Pages of the original"),
    text_kept=_("Share of text kept"),
    text_only=_("Text only"),
)
explain(
    "signatures",
    state=Term(_("Result of the check"), _SIGNATURES),
    signer=_("Signer"),
    issuer=_("Certificate's issuer"),
    signed_at=_("Time of signing"),
    detail=_("Details"),
    superseded=_("Covered by a later signature"),
)
