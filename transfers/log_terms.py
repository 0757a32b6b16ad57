"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import Term, explain, subject
from archives.records.log_terms import RETENTION
from transfers.models import Arrival, Transfer

_ANSWERS = {"requested": _("Asked for"), "granted": _("Consent given"), "refused": _("Consent refused")}

subject("transfer", _("transfer"), Transfer)
subject("arrival", _("received transfer"), Arrival, lambda arrival: arrival.number)
explain(
    attempt=_("Builds so far"),
    cover_sha256=_("SHA-256 of the cover"),
    carrier=Term(_("carrier number"), harmless=True),
    repository=Term(_("Repository"), harmless=True),
    accepted_on=Term(_("Accepted on"), harmless=True),
    keep_until=Term(_("Kept here until"), harmless=True),
    transfer=Term(_("Reference no."), harmless=True),
    supplied=_("Metadata supplied"),
)
explain(
    "transfer",
    codes=Term(_("Archival code"), harmless=True),
    label=Term(_("carrier number"), harmless=True),
    copy=_("Set no."),
    problem=_("Faults found"),
    url=Term(_("Network address"), harmless=True),
)
explain(
    "changes",
    transfer_partner=_("Terms of transfer"),
    transfer_retentions=RETENTION,
    transfer_departments=_("Departments' numbers for transfer"),
    transfer_deferrals=_("Deferrals of transfer"),
)
explain(
    "transfer_partner",
    fingerprint=_("The other side's fingerprint"),
    first_year=_("First year expected"),
    empty_years=_("Years with nothing to transfer"),
)
explain(
    "transfer_deferrals",
    type=Term("", show=lambda _type: ""),
    id=_("Reference no."),
    until=_("Runs until"),
    state=Term(_("Decision taken"), _ANSWERS),
    answer=_("Comment"),
    signed=_("Signed by the repository"),
    overruled=Term(_("Before the change"), _ANSWERS),
)
