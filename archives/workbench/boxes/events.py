from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

PACKED = EventKind("box.packed", "metadata modification", _("Put into a box"))
UNPACKED = EventKind("box.unpacked", "metadata modification", _("Taken out of its box"))
SHELVED = EventKind("box.shelved", "metadata modification", _("Box shelved"))
FINDING_AID_PRINTED = EventKind("catalogue.printed", "printing", _("Finding aid printed"))
