"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.disposal.models import Appraisal, Decision
from archives.records.history.terms import Term, explain, subject

subject("appraisal", _("appraisal list"), Appraisal)
explain(
    appraisal=Term(_("Appraisal no."), harmless=True),
    hold=_("Reason for the hold"),
)
explain("record.appraised", decision=Term(_("Decision taken"), dict(Decision.choices)))
