"""The catalogue database that goes with digitised records: one row a record, in DBF when Lantai writes it."""

import io
import re
import shutil
import tempfile
from collections.abc import Container, Iterable, Iterator, Sequence
from pathlib import Path

from msgspec import Struct, structs

from infopack.checks.rules import Fault, error
from infopack.checks.secrecy import is_classified
from infopack.codes import normalise_code
from infopack.containers import Entry, name_key
from infopack.containers.listing import unreadable
from infopack.digests import Digest
from infopack.fields import extra_value, wording
from infopack.model import Description, Package, VolumeDescription
from infopack.packing import Written
from infopack.profiles.dossiers.writing import withheld_note
from infopack.profiles.lengthened import former_retention
from infopack.tables import TableColumn, write_table
from infopack.tables.catalogue_columns import EXPORT_COLUMNS, VOCABULARY, export_row
from infopack.tables.catalogue_rows import RowReading
from infopack.tables.catalogue_values import DateOrder
from infopack.tables.headers import Layout, data_rows
from infopack.tables.readers import read_rows
from infopack.tables.rows import Row, RowNote
from infopack.text import Text

COLUMNS = (
    *EXPORT_COLUMNS,
    TableColumn("全宗号", "QZH"),
    TableColumn("全文备注", "QWBZ"),
    TableColumn("原文名", "YWM"),
    TableColumn("元数据摘要", "YSJZY"),
    TableColumn("原保管期限", "YBGQX"),
    TableColumn("案卷档号", "AJDH"),
    TableColumn("页号", "YH"),
    TableColumn("单独控制利用的原图", "KZLYYT"),
)
MEMO_EXTENSIONS = ("fpt", "dbt", "cdx", "mdx", "cpg")
DIGEST_FIELD = Text("目录中的元数据摘要（YSJZY）", "YSJZY in the catalogue")

_OWN_COLUMNS = {"QWBZ", "全文备注", "YWM", "YSJZY", "KZLYYT"}
_VOLUME_COLUMNS = {"AJDH", "案卷档号", "案卷级档号"}
OLD_RETENTIONS = {"1": "永久", "2": "长期", "3": "短期"}
_FONDS = re.compile(r"[A-Za-z0-9]+(?=-)")
_COMPARED = {"code": "档号", "title": "题名", "date": "日期", "retention": "保管期限"}
_DISAGREES = Text(
    "{field}在目录中为“{listed}”，在元数据中为“{found}”。请核对后更正",
    "{field} is “{listed}” in the catalogue but “{found}” in the metadata. Correct one of them",
)


class CatalogueRow(Struct, kw_only=True):
    """Of a classified row only the code is kept, and the title so that it can be struck from the report."""

    where: str
    description: Description
    faults: list[Fault] = []
    is_classified: bool = False
    has_files: bool = True  # QWBZ
    file_stem: str = ""  # what its files are named, if not by its code
    metadata_digest: str = ""
    volume_code: str = ""  # AJDH
    volume: VolumeDescription | None = None  # from the catalogue of volumes

    @property
    def key(self) -> str:
        return stem_key(self.file_stem or self.description.code)


def stem_key(name: str) -> str:
    """Equal for a code and a file named after it, whatever their punctuation and leading zeros."""
    return "-".join(part.lstrip("0") or "0" for part in re.findall(r"[^\W_]+", name_key(name)))


def pages_of(package: Package) -> int | None:
    """As catalogued or, failing that, as counted in its files."""
    counted = sum(file.facts.pages or 0 for file in package.files if file.facts)
    return package.description.pages or counted or None


def catalogue_row(package: Package, file_stem: str, metadata: Written) -> list[object]:
    description, files = structs.replace(package.description, pages=pages_of(package)), len(package.files)
    own = [description.fonds, int(files > 0), file_stem, str(Digest("sha256", metadata.sha256))]
    own += [
        former_retention(description),
        description.volume,
        description.page_number,
        withheld_note(package),
    ]
    return export_row(description, files) + own


def dbf_of(rows: Iterable[Sequence[object]], columns: Sequence[TableColumn] = COLUMNS) -> bytes:
    buffer = io.BytesIO()
    write_table("dbf", buffer, columns, rows)
    return buffer.getvalue()


def table_rows(entry: Entry, beside: Iterable[Entry] = ()) -> list[Row]:
    """Raises InputError if it is no readable table. A DBF's memo file is looked for in `beside`."""
    memos = [e for e in beside if e.extension in MEMO_EXTENSIONS and name_key(e.stem) == name_key(entry.stem)]
    with tempfile.TemporaryDirectory(prefix="lantai-table-") as folder:
        table = Path(folder, "table.dbf" if entry.extension == "dbf" else "table")
        try:
            for file in (entry, *memos):
                target = table if file is entry else table.with_suffix(f".{file.extension}")
                with file.open() as stream, target.open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
        except OSError as problem:
            raise unreadable(problem) from problem
        # Every row of a package's catalogue is checked, whatever filter was left on.
        return [Row(row.sheet, row.number, row.cells, row.from_above) for row in read_rows(table)]


def read_catalogue_rows(entry: Entry, beside: Iterable[Entry] = (), fonds: str = "") -> list[CatalogueRow]:
    """Raises InputError if the file as a whole cannot be read."""
    order = DateOrder()
    rows = list(data_rows(table_rows(entry, beside), VOCABULARY, []))
    for layout, row in rows:
        order.year_first(layout.cell(row, "date"))
    order.settle()
    return [_read_row(entry.path, layout, row, order, fonds) for layout, row in rows]


def _read_row(where: str, layout: Layout, row: Row, order: DateOrder, fonds: str) -> CatalogueRow:
    if name := OLD_RETENTIONS.get(layout.cell(row, "retention")):
        digit, row.cells[layout.columns["retention"]] = layout.cell(row, "retention"), name
    in_code = _FONDS.match(normalise_code(layout.cell(row, "code")))
    fonds = fonds or layout.cell(row, "fonds") or (in_code[0] if in_code else "")
    mapped = {column for key, column in layout.columns.items() if key not in ("series", "volume")}
    reading = RowReading(layout, row, order)
    description = reading.describe(fonds, [n for n in range(len(layout.titles)) if n not in mapped])
    if name and not layout.cell(row, "code"):  # a code built from its parts has the digit, as its files do
        description.code = description.code.replace(f"-{description.retention}-", f"-{digit}-")
    extra, titled = description.extra, zip(layout.titles, row.cells, strict=False)
    for field in extra:
        field.key = field.key.upper() if field.key.upper() in _OWN_COLUMNS else field.key
    result = CatalogueRow(
        where=where,
        description=description,
        faults=[error(where, RowNote(row.place, fault).text) for fault in reading.faults],
        has_files=(extra_value(extra, "QWBZ") or extra_value(extra, "全文备注")) != "0",
        file_stem=extra_value(extra, "YWM"),
        metadata_digest=extra_value(extra, "YSJZY"),
        volume_code=next(
            (normalise_code(cell) for title, cell in titled if title.upper() in _VOLUME_COLUMNS), ""
        ),
    )
    description.extra = [field for field in extra if field.key.upper() not in _OWN_COLUMNS | _VOLUME_COLUMNS]
    description.volume = ""  # only a catalogue of volumes makes one
    if is_classified(description.secrecy or layout.stated.get("secrecy", "")):
        result.description = Description(code=description.code, title=description.title)
        result.is_classified, result.faults = True, []
    return result


def disagreements(row: CatalogueRow, description: Description) -> Iterator[Fault]:
    for attribute, field in _COMPARED.items():
        listed, found = getattr(row.description, attribute), getattr(description, attribute)
        if listed and found and wording(listed) != wording(found):
            yield error(row.where, _DISAGREES, field=field, listed=listed, found=found)


def owner_of(entry: Entry, keys: Container[str]) -> str:
    """The key of the record that a file belongs to, by its own name or its nearest folder's; or empty."""
    stem = re.sub(r"^(?:元数据|业务办理过程信息\d*-?)", "", name_key(entry.stem))
    folders = entry.path.split("/")[:-1]
    nested = ["-".join(folders[start:] + tail) for tail in ([stem], []) for start in range(len(folders))]
    numbered = re.sub(r"(?:d|[-_(])\d+\)?$", "", stem)
    return next(
        (key for key in map(stem_key, (stem, *reversed(folders), numbered, *nested)) if key in keys), ""
    )
