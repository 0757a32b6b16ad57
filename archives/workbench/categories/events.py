from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

COLUMNS_MAPPED = EventKind(
    "record.columns_mapped", "metadata modification", _("Kept columns moved to fields")
)
