"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.details import ARROW
from archives.records.history.terms import Term, explain, subject
from archives.workbench.boxes.models import Box

subject("box", _("Box"), Box)
explain(
    "box",
    box=Term(_("Box number"), harmless=True),
    place=Term(_("Place of the paper"), harmless=True, between=ARROW),
)
