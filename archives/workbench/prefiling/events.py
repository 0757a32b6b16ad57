from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

ENTERED = EventKind("prefiling.entered", "creation", _("Document entered for pre-filing"))
EDITED = EventKind("prefiling.edited", "metadata modification", _("Pre-filed document changed"))
PART_ADDED = EventKind("prefiling.part_added", "capture", _("Component added"))
PART_REMOVED = EventKind("prefiling.part_removed", "deletion", _("Component removed"))
DOWNLOADED = EventKind("prefiling.downloaded", "dissemination", _("Pre-filed files downloaded"))
DELETED = EventKind("prefiling.deleted", "deletion", _("Pre-filed document deleted"))
CLASSIFIED_REFUSED = EventKind("prefiling.classified_refused", "validation", _("Classified document refused"))
ITEM_CONFIRMED = EventKind("prefiling.item_confirmed", "policy assignment", _("Retention confirmed"))
NUMBERED = EventKind("prefiling.numbered", "metadata modification", _("Archival code given"))
LIST_EXPORTED = EventKind("prefiling.list_exported", "exporting", _("Pre-filing list exported"))

# By the action's name in the state table.
OF_ACTION = {
    "hand_over": EventKind("prefiling.handed_over", "transfer", _("Handed over for arrangement")),
    "return": EventKind("prefiling.returned", "validation", _("Returned to the clerk")),
    "send": EventKind("prefiling.sent", "information package creation", _("Sent to the checks")),
    "withdraw": EventKind("prefiling.withdrawn", "modification", _("Back to be arranged")),
    "fail": EventKind("prefiling.failed", "validation", _("Returned unfiled")),
    "file": EventKind("prefiling.filed", "ingestion", _("Filing completed")),
}
