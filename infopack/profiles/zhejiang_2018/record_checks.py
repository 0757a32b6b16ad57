"""Read one catalogue entry with its files, and check it."""

import re

from infopack import formats
from infopack.checks.examiner import Examiner
from infopack.checks.files import digest_faults, signature_faults
from infopack.checks.rules import Faults, error, warning
from infopack.checks.secrecy import Classified
from infopack.model import Package, PackageFile
from infopack.profiles.base import Parcel, Reading
from infopack.profiles.dossiers import catalogues, faults, volume_links
from infopack.profiles.dossiers.catalogues import CatalogueRow
from infopack.profiles.dossiers.reading import Dossier, read_dossier
from infopack.profiles.zhejiang_2018.names import ENCLOSED
from infopack.profiles.zhejiang_2018.rules import rule
from infopack.text import Text

_NO_FILES = Text(
    "条目没有对应的原文。请补上；未做数字化的，请在全文备注（QWBZ）中标 0",
    "The entry has no files. Add them or, if it was not digitised, set QWBZ to 0",
)
_UNDECLARED = Text(
    "全文备注（QWBZ）为 0，但数据包中有此件的原文。请更正",
    "QWBZ is 0, but the package holds files of this record. Correct it",
)
_NO_METADATA = Text(
    "条目记有元数据摘要（YSJZY），但数据包中没有此件的元数据文件。请补上",
    "The entry has a digest of its metadata (YSJZY), but the package holds no such file. Add it",
)
_NO_TIFS = Text(
    "缺少 TIF 原图文件夹（第六条），请补上", "There is no folder of TIF masters (article 6); add it"
)
_NO_PDF = Text(
    "缺少与 TIF 文件夹同名的多页双层 PDF（第六条），请补上",
    "There is no two-layer PDF named as the TIF folder is (article 6); add it",
)
_NOT_A_PAGE = Text(
    "原图文件夹中只应有单页 TIF 文件，从 00000001.tif 起连续编号（第六条）。请更正或删去",
    "The folder of masters holds only one-page TIFs, numbered from 00000001.tif (article 6). "
    "Correct or remove this file",
)
_PAGE_NAME = Text("原图宜命名为 {name}", "The image should be named {name}")
_PAGE_ABSENT = Text("原图编号不连续，缺少 {name}。请补上", "The images' numbers skip {name}. Add it")
_PAGES_DIFFER = Text(
    "PDF 有 {found} 页，而 TIF 原图有 {count} 页。请核对是否缺页",
    "The PDF has {found} pages, but there are {count} TIFs. Check whether a page is missing",
)
_NO_TEXT_LAYER = Text(
    "PDF 没有文字层，不是双层 PDF（第六条）。页面上有文字的，请经文字识别后重新生成",
    "The PDF has no text layer, as a two-layer PDF has (article 6). If its pages have text, run OCR on it",
)


class EntryReading(Reading, kw_only=True):
    name: str
    row: CatalogueRow
    is_digitised: bool
    dossier: Dossier

    @property
    def content(self) -> list[PackageFile]:
        """The files that stand in the regulation's own layout."""
        files = (examined.file for examined in self.dossier.files)
        return [file for file in files if ENCLOSED not in file.path.split("/")]


def read_parcel(parcel: Parcel, examiner: Examiner) -> EntryReading:
    row, is_digitised = parcel.claims.row, parcel.claims.is_digitised
    if row.is_classified:
        raise Classified(row.where, "MJ", [row.description.title])
    dossier = read_dossier(
        parcel.entries, examiner, metadata_digest=row.metadata_digest, are_scans=is_digitised
    )
    package: Package = dossier.package(parcel.name, dossier.description() or row.description)
    volume_links.shelve(row, package)
    return EntryReading(
        package=package, name=parcel.name, row=row, is_digitised=is_digitised, dossier=dossier
    )


@rule.package("ZD-5")
def entry_is_well_formed(reading: EntryReading) -> Faults:
    yield from reading.row.faults
    yield from faults.value_faults(reading.dossier)
    if description := reading.dossier.description():
        yield from catalogues.disagreements(reading.row, description)
    if reading.package:
        yield from volume_links.disagreements(reading.row, reading.package)


@rule.package("ZD-6")
def entry_and_files_correspond(reading: EntryReading) -> Faults:
    yield from faults.link_faults(reading.dossier)
    if reading.row.has_files and not reading.content:
        yield error(reading.name, _NO_FILES)
    elif reading.content and not reading.row.has_files:
        yield error(reading.content[0].path, _UNDECLARED)
    if reading.row.metadata_digest and not reading.dossier.metadata_file:
        yield error(reading.name, _NO_METADATA)


@rule.package("ZD-7")
def files_are_unchanged(reading: EntryReading) -> Faults:
    dossier = reading.dossier
    yield from faults.damage_faults(dossier)
    yield from faults.attribute_faults(dossier)
    if reading.row.metadata_digest and dossier.metadata_file:
        yield from digest_faults(reading.row.metadata_digest, dossier.metadata_file, catalogues.DIGEST_FIELD)
    for file in faults.content_files(dossier):
        yield from signature_faults(file)


@rule.package("ZD-8")
def scans_conform(reading: EntryReading) -> Faults:
    if not (reading.is_digitised and reading.content):
        return
    pdfs = [file for file in reading.content if file.name.lower().endswith(".pdf")]
    images = [file for file in reading.content if file not in pdfs]
    numbers = set()
    for file in images:
        match = re.fullmatch(r"(\d{1,8})\.tiff?", file.name, re.I)
        facts = file.facts
        if not match or (facts and facts.readable and (facts.format, facts.pages) != ("tiff", 1)):
            yield error(file.path, _NOT_A_PAGE)
        elif len(match[1]) != 8:
            yield warning(file.path, _PAGE_NAME, name=f"{int(match[1]):08}.tif")
        numbers |= {int(match[1])} if match else set()
    if not images:
        yield error(reading.name, _NO_TIFS)
    for number in range(1, len(numbers) + 1):
        if number not in numbers:
            yield error(reading.name, _PAGE_ABSENT, name=f"{number:08}.tif")
    if not pdfs:
        yield error(f"{reading.name}.pdf", _NO_PDF)
    for pdf in pdfs:
        if pdf.facts and pdf.facts.readable and pdf.source:
            if images and pdf.facts.pages != len(images):
                yield error(pdf.path, _PAGES_DIFFER, found=pdf.facts.pages, count=len(images))
            if not formats.extract_text(pdf.source, pdf.name, limit=2000):
                yield warning(pdf.path, _NO_TEXT_LAYER)


@rule.package("ZD-9")
def files_open(reading: EntryReading) -> Faults:
    yield from reading.dossier.unreadable
    yield from faults.opening_faults(reading.dossier)
