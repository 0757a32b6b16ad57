from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

SCANS_ATTACHED = EventKind("record.scans_attached", "ingestion", _("Scans attached"))
IMPORT_REFUSED = EventKind(
    "catalogue.classified_refused", "validation", _("Catalogue with classified rows refused")
)
