"""The checks on the statement, the catalogue and the package as a whole."""

from collections.abc import Iterator

from infopack.checks.files import in_field, size_agrees
from infopack.checks.rules import NOT_RUN, Fault, Faults, error, warning
from infopack.fields import wording
from infopack.model import Description, Package
from infopack.profiles.base import Purpose
from infopack.profiles.batch_files import count_faults, kept_file_faults, registered_bytes_faults
from infopack.profiles.shenzhen.rules import batch_check
from infopack.profiles.shenzhen.survey import Row, ShenzhenBatch
from infopack.text import InputError, Text

_IN_ROW = Text("第 {number} 个条目", "entry {number}")
_NOT_LISTED = Text(
    "目录文件中没有此件的条目（{field}“{value}”）。请补入目录，或从信息包中取出此件",
    "The catalogue has no entry for this record ({field} “{value}”). Add one, or take the record out",
)
_RECORD_ABSENT = Text(
    "目录文件第 {number} 个条目（{names}）在信息包中没有对应的电子档案。请补交，或从目录中删去",
    "Entry {number} of the catalogue ({names}) has no record in the package. Send it, or remove the entry",
)
_DISAGREES = Text(
    "{field}在目录文件中为“{listed}”，在元数据中为“{found}”。请核对后更正",
    "{field} is “{listed}” in the catalogue but “{found}” in the metadata. Correct one of them",
)
_METADATA_CHANGED = Text(
    "元数据文件与目录文件记录的元数据摘要值不符，在组包后被改动或损坏。请重新导出",
    "The metadata file does not match 元数据摘要值 in the catalogue; it was changed or damaged "
    "after packing. Export it again",
)
_STATEMENT_DISAGREES = Text(
    "{field}为“{found}”，而目录文件的{other}为“{expected}”。请核对两个文件是否属于同一批次",
    "{field} is “{found}”, but the catalogue's {other} is “{expected}”. Check that both are of this batch",
)
_MISPLACED = Text(
    "此文件不在任何电子档案文件夹中。请放入所属的文件夹（压缩包请先解压），或移到“其他文件夹”",
    "This file is in no record's folder. Put it into one (unpacked, if it is an archive), or into 其他文件夹",
)
_SIZE_DIFFERS = Text(
    "{field}为 {stated}，而电子档案文件夹合计 {found} 字节。规范未说明合计的范围，请核对",
    "{field} is {stated}, but the records' folders hold {found} bytes. "
    "The regulation does not say what is summed; check it",
)
_NO_SIZE = Text("目录文件没有档案大小，请补填", "The catalogue has no 档案大小; fill it in")


def pair_with_row(batch: ShenzhenBatch, package: Package | None) -> Iterator[Fault]:
    """Find a record's entry in the catalogue. In filing, an entry has only a title and a number to go by."""
    if package is None:
        batch.unread += 1
        return
    if batch.catalogue.values is None:
        return
    description, where = package.description, batch.catalogue.where
    is_filing = batch.purpose is Purpose.FILING
    title, number = wording(description.title), wording(description.document_number)
    keys = [f"{title}|{number}", f"{title}|", f"{title}|*", number and f"*|{number}"]
    free = (batch.rows_by_key.get(key, []) for key in (keys if is_filing else [description.code]))
    row = next(filter(None, map(_first_unpaired, free)), None)
    if row is None:
        field, value = ("标题", description.title) if is_filing else ("档号", description.code)
        yield error(package.name, _NOT_LISTED, field=field, value=value)
        return
    row.is_paired = True
    yield from row.values.missing(where, _IN_ROW.format(number=row.number))
    yield from row.values.malformed(where, _IN_ROW.format(number=row.number))
    yield from _disagreements(where, row, description)
    if (digest := row.values["元数据摘要值"]) and not digest.matches(package.received[0].sha256):
        yield error(package.received[0].path, _METADATA_CHANGED)


def _first_unpaired(rows: list[Row]) -> Row | None:
    """Paired rows are dropped on the way, so that many records of one title stay quick."""
    while rows and rows[0].is_paired:
        del rows[0]
    return rows[0] if rows else None


def _disagreements(where: str, row: Row, description: Description) -> Iterator[Fault]:
    found = {
        "标题": description.title,
        "题名": description.title,
        "文号": description.document_number,
        "责任者": description.author,
        "日期": description.date,
        "保管期限": description.retention,
    }
    for tag, value in found.items():
        if (listed := row.values[tag]) and value and wording(listed) != wording(value):
            fault = warning if tag == "责任者" else error  # names are often abbreviated
            yield fault(where, _DISAGREES, field=tag, listed=listed, found=value)


@batch_check(1)
def every_entry_has_its_record(batch: ShenzhenBatch) -> Faults:
    if batch.catalogue.values is None:
        yield NOT_RUN
    unpaired = [row for row in batch.rows if not row.is_paired]
    if len(unpaired) <= batch.unread:
        return
    # With an unread record among them, one of these titles may be a classified record's.
    tags = ("档号", "文号") if batch.unread else ("档号", "文号", "标题", "题名")
    folders = {parcel.code for parcel in batch.parcels}
    for row in unpaired:
        if not (batch.unread and row.values["档号"] in folders):
            names = " ".join(filter(None, map(row.values.text, tags))) or "—"
            yield error(batch.catalogue.where, _RECORD_ABSENT, number=row.number, names=names)


@batch_check(2)
def batch_files_conform(batch: ShenzhenBatch) -> Faults:
    if batch.is_one_record:
        yield NOT_RUN
        return
    yield from batch.statement.faults()
    yield from batch.catalogue.faults()
    statement, header = batch.statement.values, batch.catalogue.values
    if not (statement and header):
        return
    for tag, other in (("信息包标识", "批次号"), ("移交单位", "移交单位"), ("起止档号", "起止档号")):
        found, expected = statement.text(tag), header.text(other)
        if found and expected and not wording(found).endswith(wording(expected)):
            values = {"field": tag, "found": found, "other": other, "expected": expected}
            yield warning(batch.statement.where, _STATEMENT_DISAGREES, **values)


@batch_check(3)
def every_file_has_its_place(batch: ShenzhenBatch) -> Faults:
    for entry in batch.layout.misplaced:
        yield error(entry.path, _MISPLACED)


@batch_check(9)
def count_agrees(batch: ShenzhenBatch) -> Faults:
    tag = "交换文件数量" if batch.purpose is Purpose.FILING else "档案数量"
    yield from count_faults(batch, tag, batch.catalogue, batch.statement)


@batch_check(10)
def bytes_agree(batch: ShenzhenBatch) -> Faults:
    layout, header = batch.layout, batch.catalogue.values
    entries = [entry for parcel in batch.parcels for entry in parcel.entries]
    records = sum(entry.size for entry in entries)
    contents = sum(entry.size for entry in entries if entry.extension != "xml")
    others = sum(entry.size for entry in layout.others)
    own = sum(entry.size for entry in (*layout.statements, *layout.catalogues))
    totals = (records, contents, records + others, records + others + own)
    tag = "交换文件大小" if batch.purpose is Purpose.FILING else "档案大小"
    stated, where = header.text(tag) if header else "", batch.catalogue.where
    yield from registered_bytes_faults(batch, totals)
    if not stated and batch.options.registered_bytes is None:
        yield NOT_RUN
    if header and not stated and batch.purpose is Purpose.TRANSFER:
        yield warning(where, _NO_SIZE)
    try:
        if stated and not any(size_agrees(stated, total) for total in totals):
            yield warning(where, _SIZE_DIFFERS, field=tag, stated=stated, found=records)
    except InputError as problem:
        yield error(where, in_field(tag, problem))


@batch_check(17)
def other_files_are_harmless(batch: ShenzhenBatch) -> Faults:
    yield from kept_file_faults(batch.layout.others)
