"""The transfer catalogue. Each side records it from the packages, and prints it from that record alone."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

import msgspec

from archives.core import vault
from archives.models import Record
from archives.records.documents import DOCUMENT_PATH, RecordDocument, decode_document
from archives.records.indexing import CHUNK
from infopack.codes import sort_key
from infopack.model import ComponentRole, Description, Package
from transfers.models import Arrival, Transfer


class Row(msgspec.Struct, kw_only=True):
    """A stored format."""

    code: str
    former_code: str
    document_number: str
    author: str
    title: str
    date: str
    retention: str
    pages: int
    origin: str
    carrier: str


@dataclass(frozen=True)
class Listed:
    code: str
    document: RecordDocument | Package
    volume: str = ""  # the label of its carrier

    @property
    def description(self) -> Description:
        return self.document.description

    @property
    def former_code(self) -> str:
        return self.description.former_code if self.code == self.description.code else self.description.code

    @property
    def pages(self) -> int:
        """As catalogued, or else as counted in each component's file or its conversion."""
        files = ((one.file, getattr(one, "converted", None)) for one in self.document.components)
        counted = (
            next((f.facts.pages for f in both if f and f.facts and f.facts.pages), 0) for both in files
        )
        return self.description.pages or sum(counted)

    @property
    def origin(self) -> str:
        scanned = {one.role is ComponentRole.DIGITISED for one in self.document.components if one.file}
        if not scanned:
            return "纸质"
        return "混合性" if len(scanned) > 1 else "数字化" if True in scanned else "原生性"

    def row(self) -> Row:
        own = {name: getattr(self, name) for name in ("code", "former_code", "pages", "origin")}
        described = {
            name: getattr(self.description, name) for name in Row.__struct_fields__ - own.keys() - {"carrier"}
        }
        return Row(carrier=self.volume, **own, **described)


def encode_rows(rows: Iterable[Row]) -> str:
    return msgspec.json.encode(_in_order(rows)).decode()


def recorded_rows(subject: Transfer | Arrival) -> list[Row]:
    if subject.catalogue_json:
        return msgspec.json.decode(subject.catalogue_json, type=list[Row])
    return _in_order(listed.row() for listed in _from_versions(subject))


def _in_order(rows: Iterable[Row]) -> list[Row]:
    """By the codes as sent, which are all that both sides know."""
    return sorted(rows, key=lambda row: (sort_key(row.code), row.code))


def _from_versions(subject: Transfer | Arrival) -> Iterator[Listed]:
    """For a transfer without a recorded catalogue: the records as they were when it was built, or filed."""
    if isinstance(subject, Transfer):
        built = datetime.fromisoformat(subject.last_step("pass")["at"])
        for item in subject.items.select_related("record").iterator(CHUNK):
            before = [
                r.version for r in item.record.document.revisions if datetime.fromisoformat(r.at) <= built
            ]
            yield Listed(item.code, _document(item.record, max(before, default=1)), item.volume)
    elif subject.batch:
        for record in Record.objects.filter(batch_uuid=subject.batch.uuid).iterator(CHUNK):
            yield Listed(record.code, _document(record, 1))


def _document(record: Record, version: int) -> RecordDocument:
    return decode_document(vault.store().read(record.object_id, DOCUMENT_PATH, version))
