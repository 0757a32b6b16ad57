"""A document's lines with how they look, page by page. Pages are read only as far as they are asked for."""

import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from ctypes import c_uint
from pathlib import Path
from statistics import median
from typing import Any

from msgspec import Struct

from infopack import ocr
from infopack.formats import extract_text
from infopack.formats.xmlstream import XmlWalk
from infopack.rendering import images
from infopack.sources import FileSource, Source

_MOST_PAGES = 60
_MOST_RECOGNISED = 6  # pages: each takes seconds
_PIXELS = 1600  # along the longer side


class Line(Struct, kw_only=True):
    """What a format does not tell is 0 or None. Sizes compare only within one document."""

    text: str
    size: float = 0
    centred: bool | None = None
    red: bool = False


class _Piece(Struct):
    """A character, or a run of them that was recognised. Measures grow to the right and down."""

    text: str
    left: float
    top: float
    right: float
    bottom: float
    red: bool = False


def pages_of(source: Source, name: str, format: str, *, recognise: bool) -> Iterator[list[Line]]:
    """A format without pages gives one. `recognise` allows reading pictures."""
    if format == "ofd":
        from infopack.formats import ofd

        with tempfile.TemporaryDirectory() as folder:
            ofd.to_pdf(source, drawn := Path(folder, "drawn.pdf"))
            yield from _pdf_pages(FileSource(str(drawn)), recognise)
    elif format == "pdf":
        yield from _pdf_pages(source, recognise)
    elif format in images.FORMATS:
        with images.opened(source) as image:
            for frame in images.page_frames(image)[: _MOST_RECOGNISED * recognise]:
                image.seek(frame)
                yield _recognised(images.flattened(image))
    else:
        yield (format == "docx" and _word_lines(source)) or plain_lines(extract_text(source, name))


def plain_lines(text: str) -> list[Line]:
    return [Line(text=line) for line in text.splitlines() if line.strip()]


def _is_red(red: int, green: int, blue: int) -> bool:
    return red > 140 and red > 1.6 * max(green, blue)


def _pdf_pages(source: Source, recognise: bool) -> Iterator[list[Line]]:
    import pypdfium2

    allowed = _MOST_RECOGNISED * recognise
    with source.open() as stream, closing(pypdfium2.PdfDocument(stream)) as pdf:
        for index in range(min(len(pdf), _MOST_PAGES)):
            with closing(pdf[index]) as page:
                pieces = list(_characters(page, with_colour=index == 0))
                if len(pieces) < ocr.STRAY_TEXT and allowed and any(page.get_objects()):
                    allowed -= 1
                    yield _recognised(page.render(scale=_PIXELS / max(page.get_size())).to_pil())
                else:
                    yield _in_lines(pieces, page.get_width())


def _characters(page: Any, with_colour: bool) -> Iterator[_Piece]:
    from pypdfium2 import raw

    text, colour = page.get_textpage(), [c_uint() for _ in "rgba"]
    for index in range(text.count_chars()):
        character = chr(raw.FPDFText_GetUnicode(text, index))
        # A watermark lies aslant.
        if (
            character.isspace()
            or not character.isprintable()
            or 0.4 < raw.FPDFText_GetCharAngle(text, index) < 5.9
        ):
            continue
        left, bottom, right, top = text.get_charbox(index, loose=True)
        red = (
            with_colour
            and raw.FPDFText_GetFillColor(text, index, *colour)
            and _is_red(*(c.value for c in colour[:3]))
        )
        yield _Piece(character, left, -top, right, -bottom, bool(red))


def _recognised(picture: Any) -> list[Line]:
    picture = picture.convert("RGB")
    picture.thumbnail((_PIXELS, _PIXELS))
    # In the red channel a seal vanishes from the name and date that it covers; the masthead above must stay.
    clean, head = picture.getchannel("R").convert("RGB"), (0, 0, picture.width, picture.height * 3 // 10)
    clean.paste(picture.crop(head), head)
    pieces = []
    for line in ocr.read_picture(clean).lines:
        colours = picture.crop(line.box).getcolors(1 << 24)
        redness = sum(count if _is_red(*colour) else -count for count, colour in colours if min(colour) < 120)
        pieces.append(_Piece(line.text, *line.box, red=redness > 0))
    return _in_lines(pieces, picture.width)


def _in_lines(pieces: Iterable[_Piece], width: float) -> list[Line]:
    """By where they stand, since a file may draw them in any order."""
    rows: list[list[_Piece]] = []
    for piece in sorted(pieces, key=lambda piece: piece.top + piece.bottom):
        first = rows[-1][0] if rows else None
        reach = min(piece.bottom - piece.top, first.bottom - first.top) if first else 0
        if first and piece.top + piece.bottom - first.top - first.bottom < reach:
            rows[-1].append(piece)
        else:
            rows.append([piece])
    return [_line(sorted(row, key=lambda piece: piece.left), width) for row in rows]


def _line(row: list[_Piece], width: float) -> Line:
    wide = [piece for piece in row if not piece.text.isascii()] or row
    size = median(
        piece.bottom - piece.top if len(piece.text) > 1 else piece.right - piece.left for piece in wide
    )
    text, before = "", None
    for piece in row:
        gap = piece.left - before.right if before else 0
        if before and piece.text == before.text and piece.left - before.left < size / 5:
            continue  # drawn twice, to look bold
        latin = piece.text.isascii() and text[-1:].isascii()
        text, before = text + " " * (gap > size * (0.15 if latin else 0.45)) + piece.text, piece
    centred = abs(row[0].left + row[-1].right - width) < width / 9
    return Line(text=text, size=size, centred=centred, red=2 * sum(piece.red for piece in row) > len(row))


class _WordWalk(XmlWalk):
    """Collects the looks of styles, and then the paragraphs that use them."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[Line] = []
        self.styles: dict[str, dict[str, str]] = {}
        self._paragraph: dict[str, str] = {}
        self._look = self._paragraph
        self._text = ""
        self._first_run: dict[str, str] | None = None
        self._in_text = self._in_fallback = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        values = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        self._in_text, self._in_fallback = tag == "t", self._in_fallback or tag == "Fallback"
        if tag == "style":
            self._look = self.styles[values.get("styleId", "")] = {}
        elif tag == "p":
            self.end("p")
            self._look = self._paragraph = {}
        elif tag == "r":
            self._look = {}
        elif tag in ("sz", "jc", "color"):
            self._look[tag] = values.get("val", "")
        elif tag in ("pStyle", "basedOn"):
            self._look |= self.styles.get(values.get("val", ""), {})
        elif tag == "br":
            self.end("p")
        elif tag == "tab":
            self._text += " "

    def characters(self, text: str) -> None:
        if self._in_text and not self._in_fallback:
            self._text += text
            self._first_run = self._first_run or (dict(self._look) if text.strip() else None)

    def end(self, tag: str) -> None:
        self._in_text, self._in_fallback = False, self._in_fallback and tag != "Fallback"
        if tag != "p":
            return
        look = self._paragraph | (self._first_run or {})
        if self._text.strip():
            size, colour = look.get("sz", ""), look.get("color", "")
            red = bool(re.fullmatch("[0-9A-Fa-f]{6}", colour)) and _is_red(*bytes.fromhex(colour))
            centred = look.get("jc") == "center" or None  # many typists centre with spaces
            self.lines.append(
                Line(text=self._text, size=int(size) if size.isdecimal() else 0, centred=centred, red=red)
            )
        self._text, self._first_run = "", None


def _word_lines(source: Source) -> list[Line]:
    walk = _WordWalk()
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        for part in ("word/styles.xml", "word/document.xml"):
            if part in archive.namelist():
                with archive.open(part) as xml:
                    walk.check(iter(lambda: xml.read(1 << 16), b""))
    return walk.lines
