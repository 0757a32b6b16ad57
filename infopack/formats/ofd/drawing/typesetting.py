"""Places the glyphs of a text object (GB/T 33190, clause 11)."""

import math
import re
from collections.abc import Iterator

from infopack.formats.ofd.container import Element
from infopack.formats.ofd.document import Document, Resource
from infopack.formats.ofd.drawing.geometry import written
from infopack.formats.ofd.drawing.pdf_font import EM, Glyph, PdfFont
from infopack.formats.ofd.drawing.typefaces import InstalledFonts, Typeface
from infopack.formats.ofd.values import characters, flag, number, numbers, offsets

# Chinese fonts give Latin letters half the width of a character.
HALF_WIDTH_LATIN = re.compile(r"宋|仿|楷|黑体|隶|simsun|simhei|song|kai", re.IGNORECASE)
LIGATURES = {"ff": "\ufb00", "fi": "\ufb01", "fl": "\ufb02", "ffi": "\ufb03", "ffl": "\ufb04"}


class Font:
    """A font resource as one text object styles it."""

    def __init__(
        self,
        names: tuple[str, ...],
        face: Typeface | None,
        bold: bool,
        italic: bool,
        installed: InstalledFonts,
    ) -> None:
        self.names, self.face, self.bold, self.italic = names, face, bold, italic
        self._installed = installed
        self._half_width = bool(HALF_WIDTH_LATIN.search(" ".join(names)))
        self._glyphs: dict[str, Glyph] = {}

    def by_index(self, index: int, text: str) -> Glyph | None:
        if (
            self.face
            and 0 <= index < self.face.glyph_count
            and (advance := self.face.advance(index)) is not None
        ):
            return Glyph(self.face, index, text, advance, slanted=self.italic and not self.face.italic)
        return None

    def by_character(self, character: str) -> Glyph:
        if character not in self._glyphs:
            self._glyphs[character] = self._look_up(character)
        return self._glyphs[character]

    def _look_up(self, character: str) -> Glyph:
        index = self.face.glyph_of(character) if self.face else 0
        usable = self.face and index and (character.isspace() or not self.face.is_blank(index))
        if usable and (glyph := self.by_index(index, character)):
            return glyph
        if character.isspace() or (not character.isprintable() and not "\ue000" <= character <= "\uf8ff"):
            return Glyph(
                None, 0, character, 1 if character == "\u3000" else 0.5 if self._half_width else 0.25
            )
        found = self._installed.stand_in(self.names, self.bold, character)
        face, index = found or self._installed.stand_in((), False, "□") or (None, 0)
        advance = (face.advance(index) if face else 1) or 0
        if self._half_width and character.isascii():
            if advance > 0.5:
                return Glyph(face, index, character, advance, 0.5 / advance, self.italic)
            return Glyph(face, index, character, 0.5, 1, self.italic, indent=(0.5 - advance) / 2)
        return Glyph(face, index, character, advance, 1, self.italic)


class Typesetter:
    def __init__(self, output: PdfFont) -> None:
        self._output = output
        self._installed = InstalledFonts()
        self._embedded: dict[tuple[object, str], Typeface | None] = {}
        self._fonts: dict[tuple[object, ...], Font] = {}

    def font(self, document: Document, resource: Resource | None, text: Element) -> Font:
        declared = resource.element if resource else text
        names = tuple(name for key in ("FontName", "FamilyName") if (name := declared.get(key)))
        face = None
        if resource and (
            path := document.container.find(declared.findtext("{*}FontFile"), *resource.folders)
        ):
            if (document.container, path) not in self._embedded:
                self._embedded[document.container, path] = Typeface.embedded(document.container.read(path))
            face = self._embedded[document.container, path]
        bold, italic = number(text.get("Weight"), 400) >= 600, flag(text.get("Italic"), False)
        if face is None:
            bold |= flag(declared.get("Bold"), False) or any("bold" in name.lower() for name in names)
            italic |= flag(declared.get("Italic"), False)
        key = (names, face, bold, italic)
        if key not in self._fonts:
            self._fonts[key] = Font(*key, self._installed)
        return self._fonts[key]

    def operators(
        self, text: Element, font: Font, size: float, stand_ins: list[tuple[float, float]] | None = None
    ) -> tuple[str, bool]:
        """What goes between BT and ET, and whether it has to be emboldened by stroking.

        `stand_ins` gains the origin of each glyph that is not from the document's own font.
        """
        stretch = number(text.get("HScale"), 1) or 1
        turn = math.radians(number(text.get("CharDirection")))
        cos, sin = math.cos(turn), math.sin(turn)
        shape = written(size * stretch * cos, size * stretch * sin, size * sin, -size * cos)
        parts: list[str] = []
        line_y, line_x, embolden = None, 0.0, False
        for glyph, x, y in _placed(text, font, size, stretch):
            if y != line_y or turn:
                parts.append(f"{'] TJ ' if parts else ''}{shape} {written(x, y)} Tm [")
            elif abs(kern := (line_x - x) / (size * stretch) * EM) > 0.001:
                parts.append(f" {written(kern)} ")
            parts.append(self._output.code(glyph))
            if stand_ins is not None and (glyph.face is None or glyph.face is not font.face):
                stand_ins.append((x, y))
            line_y, line_x = y, x + glyph.width / EM * size * stretch
            embolden |= font.bold and glyph.face is not None and not glyph.face.bold
        return "".join(parts) + ("] TJ" if parts else ""), embolden


def _placed(text: Element, font: Font, size: float, stretch: float) -> Iterator[tuple[Glyph, float, float]]:
    direction = math.radians(number(text.get("ReadDirection")))
    forward_x, forward_y = round(math.cos(direction)), round(math.sin(direction))
    upright = number(text.get("CharDirection")) % 180 == 0
    x = y = 0.0
    for code, glyphs in _shaped(text, font):
        x, y = number(code.get("X"), x), number(code.get("Y"), y)
        across, down = offsets(code.get("DeltaX"), len(glyphs)), offsets(code.get("DeltaY"), len(glyphs))
        pen_x, pen_y = x, y
        for position, glyph in enumerate(glyphs):
            if across or down:
                # A list that ends early goes on with its last step.
                step_x = across[min(position, len(across) - 1)] if across else 0
                step_y = down[min(position, len(down) - 1)] if down else 0
            else:
                step = size * (glyph.width / EM * stretch if upright == bool(forward_x) else 1)
                step_x, step_y = step * forward_x, step * forward_y
            if glyph.face is not font.face and position < len(across) and upright and glyph.text.isascii():
                room = step_x / (size * stretch)
                if 0.15 < room < glyph.advance * glyph.squeeze * 0.97:
                    glyph = glyph._replace(squeeze=max(0.5, round(room / glyph.advance * 20) / 20), indent=0)
            yield glyph, pen_x, pen_y
            pen_x, pen_y = pen_x + step_x, pen_y + step_y


def _shaped(text: Element, font: Font) -> Iterator[tuple[Element, list[Glyph]]]:
    """Each TextCode with its glyphs. Glyph numbers mean nothing without the embedded font they index."""
    codes = text.findall("{*}TextCode")
    # Transforms either precede each TextCode and count from its start, or all come first and count through.
    transforms: dict[int, Element] = {}
    starts: dict[Element, int] = {}
    passed = 0
    for child in text.iterchildren("{*}CGTransform", "{*}TextCode"):
        if child.tag.endswith("TextCode"):
            starts[child] = passed
            passed += len(characters(child))
        else:
            position = int(number(child.get("CodePosition")))
            transforms[position + (passed if len(starts) < len(codes) else 0)] = child
    for code in codes:
        words, glyphs, position = characters(code), [], 0
        while position < len(words) or (not words and not position):
            transform = transforms.get(starts[code] + position)
            count = 1 if transform is None else max(1, int(number(transform.get("CodeCount"), 1)))
            covered = words[position : position + count]
            indexes = [] if transform is None else [int(n) for n in numbers(transform.findtext("{*}Glyphs"))]
            if transform is not None and len(indexes) == count > len(covered) > 0:
                transforms.setdefault(starts[code] + len(words), _rest_of(transform, indexes[len(covered) :]))
                indexes = indexes[: len(covered)]
            glyphs += _mapped(font, covered, indexes)
            position += count
        yield code, glyphs


def _rest_of(transform: Element, indexes: list[int]) -> Element:
    """The part of a transform that runs on into the next TextCode."""
    rest = transform.makeelement("CGTransform", {"CodeCount": str(len(indexes))})
    rest.append(transform.makeelement("Glyphs"))
    rest[0].text = " ".join(map(str, indexes))
    return rest


def _mapped(font: Font, covered: str, indexes: list[int]) -> list[Glyph]:
    if len(indexes) == len(covered):
        pairs = zip(indexes, covered, strict=True)
        return [(font.by_index(i, c) if i else None) or font.by_character(c) for i, c in pairs]
    texts = [covered[n : n + 1] for n in range(len(indexes) - 1)] + [covered[len(indexes) - 1 :]]
    found = [font.by_index(index, words) for index, words in zip(indexes, texts, strict=False)]
    if found and all(found):
        return [glyph for glyph in found if glyph]
    if len(indexes) == 1 and (ligature := LIGATURES.get(covered)):
        return [font.by_character(ligature)._replace(text=covered)]
    return [font.by_character(character) for character in covered]
