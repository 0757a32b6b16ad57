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
from infopack.formats.specimen import CHUNK, Specimen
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
    entries = archives.entries_by_name(archive)
    if any(entry.flag_bits & 1 for entry in entries.values()) or _is_locked_odf(archive, entries):
        raise NeedsPassword
    parts = [entry for entry in _text_parts(archive, entries, name) if not entry.filename.endswith(".bin")]
    facts = FileFacts(format=name, readable=True)
    for entry in entries.values():
        if entry not in parts:
            facts.executable |= bool(program_format(archives.read_through(archive, entry)))
    for entry in parts:
        try:
            XmlWalk().check(_chunks(archive, entry))
        except (zipfile.BadZipFile, zlib.error, EOFError, MalformedXml):
            raise Unreadable(DAMAGED_PART.format(part=entry.filename)) from None
    if name.startswith("ppt"):
        facts.pages = sum(entry.filename.lower().startswith("ppt/slides/") for entry in parts)
    return facts


def text_of(file: Specimen, name: str, depth: int = 0) -> Iterator[str]:
    archive = archives.opened(file)
    if name.startswith("xls") or name == "ods":
        yield from workbooks.text_of(file.rewound())
        return
    package = Package(archive)
    for entry in _text_parts(archive, archives.entries_by_name(archive), name):
        related: dict[str, tuple[str, str]] = {}
        for piece in (_OdfText() if name.startswith("od") else _OoxmlText()).walk(_chunks(archive, entry)):
            for position, text in enumerate(piece.split("\0")):
                if position % 2 == 0:
                    yield text
                    continue
                related = related or package.related(entry.filename.replace("\\", "/").lower())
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


def _text_parts(
    archive: zipfile.ZipFile, entries: dict[str, zipfile.ZipInfo], name: str
) -> list[zipfile.ZipInfo]:
    main = _USUAL_MAIN_PART.get(name[:3], "content.xml")
    if main not in entries:
        main = Package(archive).main_part or main
    if main not in entries:
        raise Unreadable(DAMAGED_PART.format(part=main))
    further = sorted(filter(_FURTHER_PARTS.fullmatch, entries), key=_in_number_order)
    return [entries[part] for part in (main, *further)]


def _in_number_order(part: str) -> tuple[bool, str]:
    return "notesslides" in part, re.sub(r"\d+", lambda number: number[0].zfill(6), part)


def _is_locked_odf(archive: zipfile.ZipFile, entries: dict[str, zipfile.ZipInfo]) -> bool:
    manifest = entries.get("meta-inf/manifest.xml")
    return manifest is not None and b"encryption-data" in next(_chunks(archive, manifest), b"")


def _chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    if entry.compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):  # no office program reads others
        raise Unreadable(DAMAGED_PART.format(part=entry.filename))
    with archive.open(entry) as stream:
        while chunk := stream.read(CHUNK):
            yield chunk
