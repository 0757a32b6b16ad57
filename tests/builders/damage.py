"""Things that happen to records: revisions, destruction and decay."""

from archives.core.log import EventKind
from archives.records.revisions import leave_tombstone, revise

CHANGED = EventKind("test.changed", "modification", "Changed")


def flip_byte(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


def open_up(record):
    with revise(record, CHANGED, None, "公开") as draft:
        draft.document.level = "open"


def destroy(record):
    leave_tombstone(record, CHANGED, None, "到期销毁", {})


def files_below(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
