from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

CORRECTED = EventKind("record.corrected", "metadata modification", _("Metadata corrected"))
PAPER_NOTED = EventKind("record.paper_noted", "metadata modification", _("Paper twin noted"))
COMPONENT_SUPPLIED = EventKind("record.component_supplied", "ingestion", _("Missing component supplied"))
