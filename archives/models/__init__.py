from archives.documents import FileKind, Level, RecordState
from archives.gate import Mode, Scope
from archives.models.batches import Batch, BatchPackage, BatchState, Channel
from archives.models.codes import CodeClaim
from archives.models.events import Checkpoint, Event, StoreCommit
from archives.models.grants import GroupGrant, UserGrant
from archives.models.offices import Department, Fonds, Region, Seat
from archives.models.people import KEEPERS, ApiToken, Membership, Role, User
from archives.models.records import Hold, HoldKind, Record, RecordFile

__all__ = [
    "KEEPERS",
    "ApiToken",
    "Batch",
    "BatchPackage",
    "BatchState",
    "Channel",
    "Checkpoint",
    "CodeClaim",
    "Department",
    "Event",
    "FileKind",
    "Fonds",
    "GroupGrant",
    "Hold",
    "HoldKind",
    "Level",
    "Membership",
    "Mode",
    "Record",
    "RecordFile",
    "RecordState",
    "Region",
    "Role",
    "Scope",
    "Seat",
    "StoreCommit",
    "User",
    "UserGrant",
]
