"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import Term, explain

explain(volumes=_("Number of volumes"))
explain(
    "volume",
    records=Term(_("Archival codes of the records"), harmless=True),
    volume=Term(_("Archival code of the volume"), harmless=True),
    remarks=_("State of the volume"),
    compiled_by=_("Volume compiled by"),
    checked_by=_("Volume checked by"),
    compiled_on=_("Volume compiled on"),
)
