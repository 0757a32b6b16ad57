"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import explain

explain(
    query=_("Searched for"),
)
explain(
    "query",
    q=_("Search for"),
    year_min=_("From year"),
    year_max=_("To year"),
    date_min=_("Dated from"),
    date_max=_("Dated until"),
)
