"""Recognise a package, read its two batch files and make a parcel of each record's folder."""

import re
from collections import defaultdict
from contextlib import suppress

from msgspec import Struct, structs

from infopack.codes import normalise_code, sort_key
from infopack.containers import Entry, Listing, name_key
from infopack.fields import Values, wording
from infopack.limits import MIB
from infopack.model import Manifest
from infopack.options import Options
from infopack.profiles.base import Batch, Delivery, Match, Parcel, Purpose
from infopack.profiles.batch_files import BatchFile, kept_with_batch, read_batch_file
from infopack.profiles.shenzhen import tables
from infopack.profiles.shenzhen.layout import Layout, Levels, batch_files, lay_out, levels_of
from infopack.text import InputError
from infopack.xml import decode_xml, find_all

_MARKS = {
    Purpose.FILING: re.compile("<(?:\\w+:)?(?:信息包标识|交换日期|交换文件数量)[\\s>]"),
    Purpose.TRANSFER: re.compile("<(?:\\w+:)?(?:移交单位|起止档号|档案数量)[\\s>]"),
}
_RECORD_MARK = re.compile(
    f"<(?:\\w+:)?{tables.METADATA_ROOT}[\\s>].*<(?:\\w+:)?(?:公文标识|收发文)[\\s>/]", re.S
)
_FILES_TO_SAMPLE = 8
# Counts and ranges hold for one package only, so they are not carried into the next.
_TOTALS = ("交换文件数量", "交换文件大小", "起止档号", "档案数量", "档案大小", "移交单位")


class Claims(Struct, kw_only=True):
    """What the package around a record says of it."""

    purpose: Purpose
    folder_name: str
    is_alone: bool = False
    fonds: str = ""
    levels: Levels
    evidence: list[Entry] = []


class Row(Struct, kw_only=True, eq=False):
    number: int
    values: Values
    is_paired: bool = False


class ShenzhenBatch(Batch, kw_only=True):
    purpose: Purpose
    layout: Layout
    statement: BatchFile
    catalogue: BatchFile
    rows: list[Row] = []
    rows_by_key: dict[str, list[Row]] = {}  # by code, title and document number
    unread: int = 0  # records whose metadata could not be read, and which therefore took no row

    @property
    def is_one_record(self) -> bool:
        return len(self.parcels) == 1 and self.parcels[0].claims.is_alone


def _text_of(entry: Entry, most: int) -> str:
    with suppress(InputError):
        return decode_xml(entry.read()) if entry.size <= most else ""
    return ""


def recognise(delivery: Delivery, options: Options, purpose: Purpose) -> Match:
    listing = delivery.listing
    own = [*batch_files(listing, tables.CATALOGUE_FILE)[:1], *batch_files(listing, tables.STATEMENT_FILE)[:1]]
    for entry in own:
        text = _text_of(entry, options.limits.xml_bytes)
        if found := [each for each, mark in _MARKS.items() if mark.search(text)]:
            return Match.EXACT if purpose in found else Match.GUESS
    if not (len(own) == 2 or _has_record_metadata(listing)):
        return Match.GUESS if own and purpose is Purpose.FILING else Match.NONE
    records = lay_out(listing).records
    if any(levels_of(folder).retention for folder in records) != (purpose is Purpose.TRANSFER):
        return Match.GUESS
    return Match.BATCH if own else Match.PACKAGE if len(records) == 1 else Match.PACKAGES


def _has_record_metadata(listing: Listing) -> bool:
    documents = [entry for entry in listing.entries if entry.extension == "xml"]
    if any(_RECORD_MARK.search(_text_of(entry, MIB)) for entry in documents[:_FILES_TO_SAMPLE]):
        return True
    # With the metadata inside the OFD, all that shows is a file named after its folder.
    return not documents and any(
        entry.extension == "ofd" and entry.folder.rpartition("/")[2] in ("", entry.stem)
        for entry in listing.entries
    )


def survey(delivery: Delivery, options: Options, purpose: Purpose) -> ShenzhenBatch:
    layout, is_filing = lay_out(delivery.listing), purpose is Purpose.FILING
    statement_table = tables.FILING_STATEMENT if is_filing else tables.TRANSFER_STATEMENT
    header = tables.FILING_CATALOGUE if is_filing else tables.TRANSFER_CATALOGUE | tables.TRANSFER_ADDITIONS
    batch = ShenzhenBatch(
        name=delivery.name,
        options=options,
        purpose=purpose,
        layout=layout,
        statement=read_batch_file(tables.STATEMENT_FILE, layout.statements, statement_table, options),
        catalogue=read_batch_file(tables.CATALOGUE_FILE, layout.catalogues, header, options, rows="文件"),
    )
    _read_rows(batch)
    _make_parcels(batch, delivery)
    batch.manifest = _manifest(batch)
    return batch


def _read_rows(batch: ShenzhenBatch) -> None:
    if batch.catalogue.root is None:
        return
    is_filing = batch.purpose is Purpose.FILING
    row_table = tables.FILING_ROW if is_filing else tables.TRANSFER_ROW | tables.ROW_ADDITIONS
    aliases = {"题名": "标题", "顺序号": "序号"} if is_filing else {"标题": "题名", "成文日期": "日期"}
    by_key = defaultdict(list)
    for number, element in enumerate(find_all(batch.catalogue.root, "文件"), 1):
        row = Row(number=number, values=Values(element, row_table, aliases=aliases))
        batch.rows.append(row)
        title, document_number = wording(row.values.text("标题")), wording(row.values.text("文号"))
        keys = [f"{title}|{document_number}", f"{title}|*", f"*|{document_number}"]
        for key in keys if is_filing else [row.values["档号"] or ""]:
            by_key[key].append(row)
    batch.rows_by_key = dict(by_key)


def _make_parcels(batch: ShenzhenBatch, delivery: Delivery) -> None:
    layout, header = batch.layout, batch.catalogue.values
    evidence = defaultdict(list)
    for entry in layout.others:
        steps = entry.path.split("/")
        if len(steps) == 4 and steps[1] == tables.EVIDENCE_FOLDER:
            evidence[name_key(steps[2])].append(entry)
    has_no_batch_files = not (layout.catalogues or layout.statements)
    for folder, entries in layout.records.items():
        name = folder.rpartition("/")[2] or (delivery.archive.stem if delivery.archive else delivery.name)
        claims = Claims(
            purpose=batch.purpose,
            folder_name=name,
            is_alone=has_no_batch_files and len(layout.records) == 1 and "/" not in folder,
            fonds=(header and header["全宗号"]) or "",
            levels=levels_of(folder),
            evidence=evidence.pop(name_key(name), []),
        )
        inside = Listing(entries=entries).under(folder).entries
        batch.parcels.append(
            Parcel(name=folder or name, entries=inside, code=normalise_code(name), claims=claims)
        )
    batch.parcels.sort(key=lambda parcel: (sort_key(parcel.code), parcel.name))
    taken = {entry.path for parcel in batch.parcels for entry in parcel.claims.evidence}
    layout.others = [entry for entry in layout.others if entry.path not in taken]


def _manifest(batch: ShenzhenBatch) -> Manifest | None:
    header, statement = batch.catalogue.values, batch.statement.values
    if header is None:
        return None
    manifest = Manifest(**header.attributes(), extra=header.extra(_TOTALS))
    if statement:
        manifest = structs.replace(manifest, **statement.attributes())
        manifest.office = manifest.office or statement.text("创建者")
        manifest.extra += statement.extra(_TOTALS)
    if batch.parcels:
        manifest.fonds = manifest.fonds or batch.parcels[0].claims.levels.fonds
    layout = batch.layout
    manifest.files = kept_with_batch([*layout.statements[:1], *layout.catalogues[:1], *layout.others])
    return manifest
