"""Records, their files, holds, grants and codes, and the batches that brought them."""

from archives.records.documents import FileKind, Level, RecordState
from archives.records.gate import Mode, Scope
from archives.records.models.batches import Batch, BatchPackage, BatchState, Channel
from archives.records.models.codes import CodeClaim
from archives.records.models.grants import GroupGrant, UserGrant
from archives.records.models.records import Hold, HoldKind, Record, RecordFile
from archives.records.models.volumes import Volume
