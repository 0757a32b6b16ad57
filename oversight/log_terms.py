"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import Term, explain
from oversight.inspection.points import Verdict
from oversight.topics import statement_of

explain("office", topic=Term(_("What is declared"), statement_of), text=_("Comment"))
explain("inspection", **dict(Verdict.choices))
explain("changes", declarations=Term(_("Declaration by the office"), statement_of))
explain("declarations", text=_("Comment"), by=_("Declared by"), on=_("Date"), event=_("No."))
