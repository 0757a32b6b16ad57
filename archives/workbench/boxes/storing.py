"""The places of boxes as objects in the store, and back. `box.json` is a stored format."""

from django.db.models import Q

from archives.core.stored import StoredKind
from archives.workbench.boxes.models import BOX_PREFIX, Box


class StoredBoxes(StoredKind[Box]):
    model, prefix, path = Box, BOX_PREFIX, "box.json"
    columns = audited = ("fonds", "series", "number", "room", "cabinet", "shelf")
    stored_when = ~Q(room="")
