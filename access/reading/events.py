from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

PAGE_READ = EventKind("record.page_read", "displaying", _("Page read online"))
THUMBNAILS_SEEN = EventKind("record.thumbnails_seen", "displaying", _("Thumbnails seen"))
PLAYED = EventKind("record.played", "displaying", _("Recording played online"))
PARTICULARS_TAKEN = EventKind(
    "record.particulars_taken", "metadata extraction", _("Description completed from the file")
)
COPY_ISSUED = EventKind("certified_copy.issued", "digital signature generation", _("Certified copy issued"))
COPY_DOWNLOADED = EventKind("certified_copy.downloaded", "dissemination", _("Certified copy downloaded"))
COPY_CANCELLED = EventKind("certified_copy.cancelled", "modification", _("Certified copy cancelled"))
COPIES_EXPORTED = EventKind(
    "certified_copy.list_exported", "exporting", _("List of certified copies exported")
)
