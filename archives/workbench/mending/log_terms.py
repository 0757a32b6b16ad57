"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import Term, explain
from archives.workbench.mending.paper import CONDITIONS, OPTION

explain("changes", **{OPTION: _("Filing without paper")})
explain(
    OPTION,
    declared_by=_("Declared by"),
    declared_on=_("Date"),
    evidence=Term(_("On the strength of"), CONDITIONS),
)
