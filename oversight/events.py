from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

DECLARED = EventKind("office.declared", "policy assignment", _("Declaration by the office"))
REPORT_PRINTED = EventKind("inspection.printed", "printing", _("Inspection report printed"))
STATISTICS_EXPORTED = EventKind("statistics.exported", "exporting", _("Statistics exported"))
