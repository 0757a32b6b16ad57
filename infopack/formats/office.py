"""Office Open XML and OpenDocument: documents, workbooks and slides that are ZIPs of XML."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from infopack.formats import archives, mail, markup, rtf, workbooks
from infopack.formats.facts import FileFacts
from infopack.formats.limits import MAX_ARCHIVE_DEPTH
from infopack.formats.package import Package
from infopack.formats.problems import DAMAGED_PART, NeedsPassword, Unreadable
from infopack.formats.programs import program_format
from infopack.formats.recognition import recognise
from infopack.formats.specimen import Specimen
from infopack.formats.xmlstream import MalformedXml, XmlWalk
from infopack.sources import BytesSource

_USUAL_MAIN_PART = {"doc": "word/document.xml", "xls": "xl/workbook.xml", "ppt": "ppt/presentation.xml"}
_LARGEST_INSERTED = 64 << 20
_INSERTED_READERS = {
    "rtf": rtf,
    "mhtml": mail,
    "eml": mail,
    **dict.fromkeys(("html", "txt", "csv", "xml"), markup),
}
_FURTHER_PARTS = re.compile(
    r"word/(header|footer|footnotes|endnotes|comments)\d*\.xml"
    r"|xl/(sharedstrings|worksheets/[^/]+)\.xml|ppt/(slides|notesslides)/[^/]+\.xml"
)


class _OoxmlText(XmlWalk):
    """Runs of text. The id of an `altChunk`, a file that stands in the body, is set between two NULs."""

    def __init__(self) -> None:
        super().__init__()
        self.wanted = False
        self.hidden_from = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "altChunk":
            self.pieces += [f"\0{value}\0" for key, value in attributes.items() if key.endswith(":id")]
        elif tag == "Fallback" and not self.hidden_from:  # it repeats text given elsewhere
            self.hidden_from = self.depth
        self.wanted = not self.hidden_from and tag == "t"

    def end(self, tag: str) -> None:
        self.wanted = False
        if self.depth < self.hidden_from:
            self.hidden_from = 0
        if tag in ("p", "br", "altChunk"):
            self.pieces.append("\n")
        elif tag == "tab":
            self.pieces.append("\t")

    def characters(self, text: str) -> None:
        if self.wanted:
            self.pieces.append(text)


class _OdfText(XmlWalk):
    def end(self, tag: str) -> None:
        if tag in ("p", "h", "line-break"):
            self.pieces.append("\n")
        elif tag in ("s", "tab"):
            self.pieces.append(" ")

    def characters(self, text: str) -> None:
        self.pieces.append(text)


def examine(file: Specimen, name: str) -> FileFacts:
    if not file.head.startswith(b"PK"):  # a password puts the ZIP inside a compound file
        raise NeedsPassword
    archive = archives.opened(file)
    package = Package(archive)
    if any(entry.flag_bits & 1 for entry in package.entries.values()) or _is_locked_odf(package):
        raise NeedsPassword
    parts = [part for part in _text_parts(package, name) if not part.endswith(".bin")]
    facts = FileFacts(format=name, readable=True)
    for part, entry in package.entries.items():
        if part not in parts:
            facts.executable |= bool(program_format(archives.read_through(archive, entry)))
    for part in parts:
        try:
            XmlWalk().check(package.chunks(part))
        except (zipfile.BadZipFile, zlib.error, EOFError, MalformedXml):
            raise Unreadable(DAMAGED_PART.format(part=package.entries[part].filename)) from None
    if name.startswith("ppt"):
        facts.pages = sum(part.startswith("ppt/slides/") for part in parts)
    return facts


def text_of(file: Specimen, name: str, depth: int = 0) -> Iterator[str]:
    archive = archives.opened(file)
    if name.startswith("xls") or name == "ods":
        yield from workbooks.text_of(file.rewound())
        return
    package = Package(archive)
    for holder in _text_parts(package, name):
        related: dict[str, tuple[str, str]] = {}
        for piece in (_OdfText() if name.startswith("od") else _OoxmlText()).walk(package.chunks(holder)):
            for position, text in enumerate(piece.split("\0")):
                if position % 2 == 0:
                    yield text
                    continue
                related = related or package.related(holder)
                if depth < MAX_ARCHIVE_DEPTH and (part := related.get(text, ("", ""))[1]) in package:
                    yield from _inserted_text(package, part, depth + 1)


def _inserted_text(package: Package, part: str, depth: int) -> Iterator[str]:
    with package.open(part) as stream:
        data = stream.read(_LARGEST_INSERTED)
    file = Specimen(BytesSource(data), io.BytesIO(data), part, ())
    name = recognise(file)
    if name in ("docx", "docm"):
        yield from text_of(file, name, depth)
    elif name in _INSERTED_READERS:
        yield from _INSERTED_READERS[name].text_of(file, name)


def _text_parts(package: Package, name: str) -> list[str]:
    main = _USUAL_MAIN_PART.get(name[:3], "content.xml")
    if main not in package:
        main = package.main_part or main
    if main not in package:
        raise Unreadable(DAMAGED_PART.format(part=main))
    return [main, *sorted(filter(_FURTHER_PARTS.fullmatch, package.entries), key=_in_number_order)]


def _in_number_order(part: str) -> tuple[bool, str]:
    return "notesslides" in part, re.sub(r"\d+", lambda number: number[0].zfill(6), part)


def _is_locked_odf(package: Package) -> bool:
    manifest = "meta-inf/manifest.xml"
    return manifest in package and b"encryption-data" in next(package.chunks(manifest), b"")
