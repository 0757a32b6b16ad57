"""Where a catalogue contradicts the holdings. An empty cell contradicts nothing, nor does white space."""

from collections import defaultdict
from collections.abc import Container, Mapping

from msgspec.structs import asdict, replace

from archives.records.documents import RecordDocument
from infopack.model import Description, VolumeDescription
from infopack.tables.rows import clean
from infopack.text import Text

_OF_BOTH = {"title": "题名", "author": "责任者", "retention": "保管期限", "secrecy": "密级", "note": "备注"}
_OF_ITEMS = _OF_BOTH | {"document_number": "文号", "date": "日期", "pages": "页数", "page_number": "页号"}
_OF_VOLUMES = _OF_BOTH | {"remarks": "本卷情况说明", "compiled_by": "立卷人", "checked_by": "检查人"}
_DIFFERS = Text(
    "档号“{code}”已在库中，但{column}不同：库中为“{held}”，此行为“{found}”。请改正此行，或在其页面上更正",
    "“{code}” is already held with another {column}: “{held}”, where this row has “{found}”. "
    "Correct the row, or the record on its page",
)


def item_difference(document: RecordDocument, row: Description, inherited: Container[str]) -> Text | None:
    held, lacking = document.description, () if document.description.page_number else ("page_number",)
    columns = {
        name: title for name, title in _OF_ITEMS.items() if name not in inherited and name not in lacking
    }
    also = {"页数": document.pages, "存放位置": document.paper_location}
    return _difference(held, row, columns, also, inherited)


def volume_difference(held: VolumeDescription, row: VolumeDescription) -> Text | None:
    """What a held volume lacks, the row supplies."""
    columns = {name: title for name, title in _OF_VOLUMES.items() if getattr(held, name)}
    return _difference(held, row, columns, {}, ())


def completed(held: VolumeDescription, row: VolumeDescription) -> VolumeDescription:
    known = {one.key for one in held.extra}
    lacking = {name: value for name, value in asdict(row).items() if not getattr(held, name)}
    return replace(
        held, **lacking | {"extra": held.extra + [one for one in row.extra if one.key not in known]}
    )


def _difference(
    held: Description | VolumeDescription,
    row: Description | VolumeDescription,
    columns: dict[str, str],
    also: Mapping[str, object],
    inherited: Container[str],
) -> Text | None:
    kept: dict[str, list[object]] = defaultdict(list)
    for extra in held.extra:
        kept[extra.key].append(extra.value)
    cells = [(one.key, one.value) for one in row.extra if one.key in kept and one.key not in inherited]
    for name, column in columns.items():
        kept[column].insert(0, getattr(held, name))
        cells.append((column, getattr(row, name)))
    for column, value in also.items():
        kept[column].append(value)
    for column, found in cells:
        if found and _plain(found) not in map(_plain, kept[column]):
            return _DIFFERS.format(code=row.code, column=column, held=kept[column][0] or "", found=found)
    return None


def _plain(value: object) -> str:
    return "".join(clean(str(value)).split())
