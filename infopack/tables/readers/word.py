"""Reads the tables of a Word document, with the numbers that Word's automatic numbering shows."""

import shutil
import subprocess
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from lxml import etree

from infopack import libreoffice
from infopack.formats import extract_text
from infopack.formats.limits import MAX_ARCHIVE_DEPTH
from infopack.formats.package import Package, attributes
from infopack.limits import Limits
from infopack.sources import BytesSource
from infopack.tables.readers.markup import read_markup
from infopack.tables.readers.word_tables import read_tables
from infopack.tables.rows import Row
from infopack.text import InputError, Text
from infopack.xml import count_nodes, raise_if_out_of_memory

_LARGEST_PART = 200 << 20
_CONVERSION_SECONDS = 90

_DAMAGED = Text(
    "无法读取此文档：文件已损坏或设有密码。请用 Word 或 WPS 打开，另存为 docx 后再导入。",
    "Cannot read the document: it is damaged or needs a password. Save it again as docx.",
)
_NO_CONVERTER = Text(
    "读取 doc、wps、rtf 需要 LibreOffice，本机未安装。请另存为 docx 后再导入。",
    "Reading doc, wps and rtf needs LibreOffice, which is not installed. Save the file as docx.",
)


def read_docx(path: Path) -> Iterator[Row]:
    return _read_docx(path, 0)


def _read_docx(path: Path, depth: int) -> Iterator[Row]:
    try:
        with zipfile.ZipFile(path) as archive:
            package = Package(archive)
            main = package.part_of("", "officeDocument", "word/document.xml")
            document, related = _part(package, main), package.related(main)
            numbering, styles = (
                _part(package, package.part_of(main, kind, f"word/{kind}.xml"))
                for kind in ("numbering", "styles")
            )
            inserted = {
                chunk: _inserted_tables(chunk, _bytes(package, related[attributes(chunk)["id"]][1]), depth)
                for chunk in list(document.iter("{*}altChunk"))
            }
    except (
        zipfile.BadZipFile,
        zlib.error,
        etree.XMLSyntaxError,
        OSError,
        RuntimeError,
        EOFError,
        ValueError,
        KeyError,
    ) as error:
        raise_if_out_of_memory(error)
        raise InputError(_DAMAGED) from error
    return read_tables(document, numbering, styles, inserted)


def read_converted(path: Path) -> Iterator[Row]:
    """Older word-processor formats, by way of LibreOffice."""
    if not libreoffice.find_program():
        raise InputError(_NO_CONVERTER)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = shutil.copyfile(path, folder / "table.doc")
        with suppress(subprocess.TimeoutExpired):
            libreoffice.convert(source, "docx", _CONVERSION_SECONDS, Limits().memory_bytes)
        return read_docx(folder / "table.docx")


def _part(package: Package, name: str) -> etree._Element:
    if not name:
        return etree.Element("absent")
    data = _bytes(package, name)
    Limits().enforce("xml_nodes", count_nodes(data.replace(b"\0", b"").decode("latin-1")))
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False))


def _bytes(package: Package, name: str) -> bytes:
    with package.open(name) as stream:
        data = stream.read(_LARGEST_PART + 1)
    Limits(xml_bytes=_LARGEST_PART).enforce("xml_bytes", len(data))
    return data


def _inserted_tables(chunk: etree._Element, data: bytes, depth: int) -> list[list[Row]]:
    """The tables of a file that stands in the body. One without any becomes a paragraph of its text."""
    if depth >= MAX_ARCHIVE_DEPTH:
        raise InputError(_DAMAGED)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "part")).write_bytes(data)
        if data.startswith(b"PK"):
            rows = _read_docx(path, depth + 1)
        elif data.lstrip().startswith(b"{\\rtf"):
            rows = read_converted(path) if b"\\cell" in data else iter(())
        else:
            rows = read_markup(path) if data.strip() else iter(())
        tables = [list(table) for _, table in groupby(rows, lambda row: row.sheet)]
    if not tables:
        run = etree.SubElement(etree.SubElement(chunk, "p"), "r")
        etree.SubElement(run, "t").text = extract_text(BytesSource(data))
    return tables
