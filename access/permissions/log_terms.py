"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.documents import Level
from archives.records.gate import Scope
from archives.records.history.details import ARROW
from archives.records.history.terms import Term, explain, name_of
from archives.records.log_terms import account

explain(
    scope=Term(_("Components it extends to"), dict(Scope.choices)),
)
explain(
    "access",
    to=Term(_("Granted to"), name_of),
    reference=Term(_("On the strength of"), name_of, harmless=True),
    components=Term(_("Components changed"), dict(Level.choices), between=ARROW),
    until=Term(_("Runs until"), harmless=True),
    shows_personal=_("Personal data shown"),
)
explain(
    "account",
    added=account(_("Members added")),
    removed=account(_("Members removed")),
    renamed_from=_("Former name"),
    is_active=_("May sign in"),
    email=_("E-mail address"),
    codes_required=_("One-time codes required"),
)
