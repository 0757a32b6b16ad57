"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from access.applications.forms import REQUESTERS
from access.applications.models import Application, Delegation
from access.applications.models.applications import Stage, UseMode
from archives.records.history.terms import Term, explain, subject
from archives.records.log_terms import account

subject("application", _("application for use"), Application)
subject("delegation", _("delegation"), Delegation)
explain(
    mode=Term(_("Use allowed or asked"), dict(UseMode.choices)),
    stage=Term(_("Step of approval"), dict(Stage.choices)),
    due_on=Term(_("Due back on"), harmless=True),
    deputy=account(_("Acting for them")),
    on_behalf_of=account(_("On behalf of")),
    left_out=Term(_("Records left out"), harmless=True),
    letter_sha256=_("SHA-256 of the letter"),
    days=Term(_("Period covered"), harmless=True, between=" – "),
)
explain(
    "application",
    records=Term(_("Archival code"), harmless=True),
    loans=_("Number of rows"),
    **{"for": Term(_("Applied for by"), harmless=True)},
)
for kind in ("submitted", "resubmitted", "approved"):
    explain(f"application.{kind}", days=_("Days of use"))
explain("loan", condition=_("Condition on return"))
explain("changes", approval_chains=_("Approval chains"))
explain(
    "approval_chains",
    stages=Term(_("Step of approval"), dict(Stage.choices)),
    requester=Term(_("Applicant"), dict(REQUESTERS)),
)
