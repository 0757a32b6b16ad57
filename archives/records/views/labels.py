"""The names and tones under which pages show the package model's values."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.records.documents import Level, RecordState
from archives.records.models import BatchState
from infopack.categories import Category
from infopack.model import Collection, ComponentRole, Direction

DIRECTIONS = {Direction.OUTGOING: _("Outgoing document"), Direction.INCOMING: _("Incoming document")}
COMPONENT_ROLES = {
    ComponentRole.FINAL: pgettext_lazy("component", "Final text"),
    ComponentRole.RECEIVED: pgettext_lazy("component", "Received document"),
    ComponentRole.DRAFT: pgettext_lazy("component", "Signed draft"),
    ComponentRole.REVISION: pgettext_lazy("component", "Earlier draft"),
    ComponentRole.HANDLING: pgettext_lazy("component", "Handling sheet"),
    ComponentRole.ATTACHMENT: pgettext_lazy("component", "Attachment"),
    ComponentRole.DIGITISED: pgettext_lazy("component", "Digitised copy"),
    ComponentRole.MATERIAL: pgettext_lazy("component", "Case material"),
}
COLLECTIONS = {
    Collection.PAPER: (_("Collected on paper"), ""),
    Collection.MISSING: (_("Not collected"), "warn"),
    Collection.SUPPLIED_LATER: (_("Supplied later"), "info"),
}
RECEIPT_FILES = {
    "receipt.json": _("Filing receipt"),
    "timestamp.tsr": _("Timestamp"),
    "authority.pem": _("Timestamp's certificate"),
}
BATCH_TONES: dict[str, str] = {
    BatchState.RECEIVING: "",
    BatchState.CHECKING: "info",
    BatchState.PASSED: "warn",
    BatchState.FAILED: "bad",
    BatchState.RETURNED: "",
    BatchState.FILING: "info",
    BatchState.FILED: "warn",
    BatchState.REGISTERED: "good",
}
RECORD_TONES: dict[str, str] = {
    RecordState.FILED: "good",
    RecordState.TRANSFERRED: "info",
    RecordState.DESTROYED: "bad",
}
LEVEL_TONES: dict[str, str] = {Level.OPEN: "good", Level.RESTRICTED: "bad"}


def role_label(role: ComponentRole, category: str) -> Any:
    """Only a document has a final text; a contract, a photograph or a recording has a main file."""
    is_main = role is ComponentRole.FINAL and not Category(code=category, name="").holds_documents
    return _("Main file") if is_main else COMPONENT_ROLES[role]
