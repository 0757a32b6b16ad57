"""The columns of an exported catalogue: the usual ones, and every other that its records have kept."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from msgspec.structs import replace

from archives.records.documents import RecordDocument
from infopack.codes import parse_code
from infopack.retention import retention_label
from infopack.tables import TableColumn
from infopack.tables.catalogue_columns import EXPORT_COLUMNS, VOCABULARY, export_row
from infopack.tables.dbf_writing import pinyin_initials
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
    def __init__(self, documents: Iterable[RecordDocument]) -> None:
        self._kept = list({heading: None for document in documents for heading in _kept_cells(document)})
        kept = (TableColumn(title, _dbf_name(title), 18) for title, _repeat in self._kept)
        self.headings = [*EXPORT_COLUMNS, *_FURTHER.values(), *kept]

    def row(self, document: RecordDocument, files: int) -> list[object]:
        description, kept = document.description, _kept_cells(document)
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
    """An applicant's personal details are no part of a catalogue."""
    description = document.description
    extras = [
        (one.label or one.key, one.value) for one in description.extra if one.value and not one.personal
    ]
    yield from extras
    if document.paper_location and (_LOCATION, document.paper_location) not in extras:
        yield _LOCATION, document.paper_location
    if f"-{description.retention}-" not in description.code:
        with suppress(InputError):
            if (in_code := parse_code(description.code).retention) not in ("", description.retention):
                yield _FORMER_RETENTION, retention_label(in_code).zh


def _dbf_name(title: str) -> str:
    """Initials that happen to be those of a known column would be read as that."""
    initials = pinyin_initials(title)
    taken_for, meant = (found and found[0] for found in map(VOCABULARY.match, (initials, title)))
    return f"X_{initials}" if taken_for and taken_for != meant else initials
