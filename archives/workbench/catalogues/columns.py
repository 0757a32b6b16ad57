"""The columns of an exported catalogue: the usual ones, and every other that its records have kept."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from msgspec.structs import replace

from archives.core.models import Fonds
from archives.records.categories import as_schemed, scheme_of
from archives.records.documents import RecordDocument
from infopack.code_patterns import read_code
from infopack.retention import retention_label
from infopack.tables import TableColumn
from infopack.tables.catalogue_columns import EXPORT_COLUMNS, export_row
from infopack.tables.catalogue_fields import dbf_name, dbf_names
from infopack.text import InputError

_FURTHER = {
    "addressees": TableColumn("主送", "ZS", 24),
    "copied_to": TableColumn("抄送", "CS", 24),
    "attachments": TableColumn("附件", "FJ", 24),
    "paper_code": TableColumn("参见号", "CJH", 24),
}
_LOCATION, _FORMER_RETENTION = "存放位置", "原保管期限"
Heading = tuple[str, int]  # a title, and how often the record has had it before


class Columns:
    def __init__(self, documents: Iterable[RecordDocument], fonds: Fonds | None = None) -> None:
        """The fonds' scheme names the fields, and says which are personal."""
        self._fonds = fonds or Fonds()
        self._kept = list({heading: None for document in documents for heading in self._cells(document)})
        by_key = dbf_names(scheme := scheme_of(self._fonds))
        names = {field.label: by_key[field.key] for category in scheme for field in category.own_fields}
        kept = (TableColumn(title, names.get(title) or dbf_name(title), 18) for title, _repeat in self._kept)
        self.headings = [*EXPORT_COLUMNS, *_FURTHER.values(), *kept]

    def _cells(self, document: RecordDocument) -> dict[Heading, str]:
        return _kept_cells(replace(document, description=as_schemed(self._fonds, document.description)))

    def row(self, document: RecordDocument, files: int) -> list[object]:
        description, kept = document.description, self._cells(document)
        return [
            *export_row(replace(description, pages=document.pages), files),
            *(getattr(description, name) for name in _FURTHER),
            *(kept.get(heading, "") for heading in self._kept),
        ]


def _kept_cells(document: RecordDocument) -> dict[Heading, str]:
    cells, seen = {}, Counter[str]()
    for title, value in _kept_values(document):
        cells[title, seen[title]] = value
        seen[title] += 1
    return cells


def _kept_values(document: RecordDocument) -> Iterator[tuple[str, str]]:
    """Personal fields are no part of a catalogue."""
    description = document.description
    extras = [
        (one.label or one.key, one.value) for one in description.extra if one.value and not one.personal
    ]
    yield from extras
    if document.paper_location and (_LOCATION, document.paper_location) not in extras:
        yield _LOCATION, document.paper_location
    if f"-{description.retention}-" not in description.code:
        with suppress(InputError):
            if (in_code := read_code(description.code).retention) not in ("", description.retention):
                yield _FORMER_RETENTION, retention_label(in_code).zh
