from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

DRAFTED = EventKind("transfer.drafted", "creation", _("Transfer drafted"))
LEFT_OUT = EventKind("transfer.left_out", "modification", _("Records taken out of a transfer"))
ADDED = EventKind("transfer.added", "modification", _("Records added to a transfer"))
ANSWERED = EventKind("transfer.answered", "modification", _("The repository's questions answered"))
SUPPLIED = EventKind("transfer.supplied", "metadata modification", _("Metadata supplied for a transfer"))
READ_BACK = EventKind("transfer.read_back", "fixity check", _("Carrier read back"))
DOWNLOADED = EventKind("transfer.downloaded", "exporting", _("File of a transfer downloaded"))
CONNECTED = EventKind("transfer.connected", "modification", _("Connection for transfers set"))
RECORD_PACKED = EventKind("record.packed", "packing", _("Packed for transfer"))
RECORD_TRANSFERRED = EventKind("record.transferred", "transfer", _("Transferred to the repository"))

OF_DRAFT = {"draft": DRAFTED, "leave_out": LEFT_OUT, "add": ADDED, "answer": ANSWERED}
# By the action's name in a state table.
OF_TRANSFER = {
    "submit": EventKind("transfer.submitted", "transfer", _("Transfer submitted for approval")),
    "try": EventKind("transfer.tried", "validation", _("Transfer checked ahead of its approval")),
    "approve": EventKind("transfer.approved", "transfer", _("Transfer approved")),
    "reject": EventKind("transfer.rejected", "transfer", _("Transfer not approved")),
    "reopen": EventKind("transfer.reopened", "transfer", _("Transfer taken back for changes")),
    "cancel": EventKind("transfer.cancelled", "transfer", _("Transfer cancelled")),
    "build": EventKind("transfer.building", "packing", _("Building of a transfer begun")),
    "pass": EventKind("transfer.built", "validation", _("Transfer built and self-checked")),
    "fail": EventKind("transfer.failed", "validation", _("Transfer could not be built")),
    "send": EventKind("transfer.sending", "transfer", _("Sending of a transfer begun")),
    "halt": EventKind("transfer.halted", "transfer", _("Transfer did not arrive")),
    "deliver": EventKind("transfer.sent", "transfer", _("Transfer sent")),
    "receive": EventKind("transfer.received", "transfer", _("The repository has the transfer")),
    "check": EventKind("transfer.checked", "transfer", _("The repository has checked the transfer")),
    "reinstate": EventKind("transfer.reinstated", "transfer", _("An earlier build was accepted, and counts")),
    "accept": EventKind("transfer.accepted", "transfer", _("The repository accepted the transfer")),
    "return": EventKind("transfer.returned", "transfer", _("The repository returned the transfer")),
}
OF_ARRIVAL = {
    "verify": EventKind("arrival.verified", "fixity check", _("Transfer received and counted")),
    "refuse": EventKind("arrival.refused", "fixity check", _("Transfer refused on arrival")),
    "repeat": EventKind("arrival.repeated", "transfer", _("Transfer received a second time")),
    "check": EventKind("arrival.checked", "validation", _("Received transfer checked")),
    "accept": EventKind("arrival.accepting", "accession", _("Acceptance decided")),
    "halt": EventKind("arrival.halted", "accession", _("Acceptance broke off")),
    "file": EventKind("arrival.accepted", "accession", _("Transfer accepted and filed")),
    "return": EventKind("arrival.returned", "transfer", _("Transfer returned to the office")),
}
