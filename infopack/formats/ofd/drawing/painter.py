"""Paints the graphic units of a page: text, paths, images and composites (GB/T 33190, clauses 8 to 13)."""

from dataclasses import dataclass, replace

from pikepdf import Dictionary, Name

from infopack.formats.ofd.container import Element
from infopack.formats.ofd.document import PageContent
from infopack.formats.ofd.drawing import colours
from infopack.formats.ofd.drawing.canvas import Canvas
from infopack.formats.ofd.drawing.geometry import Point, path_operators, shift, then, written
from infopack.formats.ofd.drawing.text_boundary import text_clip
from infopack.formats.ofd.values import IDENTITY, Box, Matrix, box, flag, matrix, number, numbers

MAX_NESTING = 12
DEFAULT_LINE_WIDTH = 0.353
EMBOLDENING = 0.03
NOWHERE = Box(0, 0, 0, 0)
CAPS = {"Round": 1, "Square": 2}
JOINS = {"Round": 1, "Bevel": 2}
BLEND_MODES = ("Multiply", "Darken", "Screen", "Overlay", "Lighten", "Difference")
UNREADABLE_PICTURE = "0.6 G 0 w 0 0 1 1 re 0 0 m 1 1 l 0 1 m 1 0 l S"


@dataclass(frozen=True)
class Painter:
    """`to_canvas` is the matrix in force, which patterns need; `styles` are inherited, nearest first."""

    canvas: Canvas
    page: PageContent
    to_canvas: Matrix
    page_to_canvas: Matrix
    styles: tuple[Element, ...] = ()
    opacity: float = 1.0
    inside: tuple[Element, ...] = ()

    def paint_page(self) -> None:
        for layer in self.page.layers:
            self.paint_block(layer)
        for appearance in self.page.appearances:
            x, y, _, _ = box(appearance.get("Boundary")) or NOWHERE
            self.canvas.add("q")
            self._transformed(shift(x, y)).paint_block(appearance)
            self.canvas.add("Q")

    def paint_block(self, block: Element) -> None:
        painter = replace(self, styles=(*self._draw_params(block), *self.styles))
        for element in block:
            self.canvas.output.count_object()
            kind = element.tag.rpartition("}")[2]
            if kind == "PageBlock":
                painter.paint_block(element)
            elif kind in UNITS and flag(element.get("Visible"), True):
                self.canvas.add("q")
                UNITS[kind](painter._entered(element), element)
                self.canvas.add("Q")

    def _draw_params(self, element: Element) -> list[Element]:
        chain: list[Element] = []
        found = self.page.resource("DrawParam", element.get("DrawParam"))
        while found and found.element not in chain and len(chain) < MAX_NESTING:
            chain.append(found.element)
            found = self.page.resource("DrawParam", found.element.get("Relative"))
        return chain

    def _transformed(self, by: Matrix) -> "Painter":
        self.canvas.add(f"{written(*by)} cm")
        return replace(self, to_canvas=then(by, self.to_canvas))

    def _entered(self, unit: Element) -> "Painter":
        """Move into the unit's own space, with its clips, style and opacity."""
        boundary, own = box(unit.get("Boundary")) or NOWHERE, matrix(unit.get("CTM"))
        if min(boundary[2:]) > 0 and not unit.tag.endswith("TextObject"):  # Some writers leave it empty.
            x, y, width, height = boundary
            edge = DEFAULT_LINE_WIDTH if unit.tag.endswith("PathObject") else 0
            self.canvas.add(f"{written(x - edge, y - edge, width + 2 * edge, height + 2 * edge)} re W n")
        for clips in unit.iterfind("{*}Clips"):
            space = then(own if flag(clips.get("TransFlag"), True) else IDENTITY, shift(*boundary[:2]))
            for clip in clips.iterfind("{*}Clip"):
                self._clip(clip, space)
        if unit.get("BlendMode") in BLEND_MODES:
            self.canvas.set_state(BM=Name(f"/{unit.get('BlendMode')}"))
        return replace(
            self._transformed(then(own, shift(*boundary[:2]))),
            styles=(unit, *self._draw_params(unit), *self.styles),
            opacity=self.opacity * colours.opacity(unit),
        )

    def _clip(self, clip: Element, space: Matrix) -> None:
        outlines, rule = [], "W"
        for area in clip.iterfind("{*}Area"):
            path = area.find("{*}Path")
            if path is None:  # Clipping to the shape of text is not drawn; showing too much loses nothing.
                return
            x, y, _, _ = box(path.get("Boundary")) or NOWHERE
            placed = then(then(matrix(path.get("CTM")), shift(x, y)), then(matrix(area.get("CTM")), space))
            outlines.append(path_operators(path.findtext("{*}AbbreviatedData"), placed))
            rule = "W*" if path.get("Rule") == "Even-Odd" else "W"
        if any(outlines):
            self.canvas.add(f"{' '.join(outlines)} {rule} n")

    def _setting(self, name: str) -> str | None:
        return next((value for style in self.styles if (value := style.get(name)) is not None), None)

    def _colour(self, name: str) -> Element | None:
        return next(
            (found for style in self.styles if (found := style.find(f"{{*}}{name}")) is not None), None
        )

    def _use_colour(self, colour: Element | None, stroking: bool) -> None:
        opacity = self.opacity * (1 if colour is None else colours.opacity(colour))
        if opacity < 1:
            self.canvas.set_state(**{"CA" if stroking else "ca": round(opacity, 3)})
        pattern = None if colour is None or not len(colour) else self._pattern(colour)
        if pattern is None:
            self.canvas.add(f"{written(*colours.rgb(colour, self.page))} {'RG' if stroking else 'rg'}")
        else:
            self.canvas.add(f"/Pattern CS {pattern} SCN" if stroking else f"/Pattern cs {pattern} scn")

    def _pattern(self, colour: Element) -> str | None:
        if (shading := colours.shading(colour, self.page)) is not None:
            gradient = Dictionary(PatternType=2, Shading=shading, Matrix=self.to_canvas)
            return self.canvas.name("/Pattern", self.canvas.output.pdf.make_indirect(gradient))
        pattern, cell = colour.find("{*}Pattern"), colour.find("{*}Pattern/{*}CellContent")
        if pattern is None or cell is None or not self._may_enter(cell):
            return None
        width, height = (max(0.05, number(pattern.get(key))) for key in ("Width", "Height"))
        across, down = max(width, number(pattern.get("XStep"))), max(height, number(pattern.get("YStep")))
        reflect = pattern.get("ReflectMethod", "")
        columns, rows = 1 + ("Column" in reflect), 1 + ("Row" in reflect)
        tile = Canvas(self.canvas.output)
        painter = Painter(tile, self.page, IDENTITY, IDENTITY, inside=(*self.inside, cell))
        for column in range(columns):
            for row in range(rows):
                tile.add("q")
                flip = (1 - 2 * column, 0, 0, 1 - 2 * row, column * (across + width), row * (down + height))
                painter._transformed(flip).paint_block(cell)
                tile.add("Q")
        space = self.page_to_canvas if pattern.get("RelativeTo") == "Page" else self.to_canvas
        tiling = tile.stream(
            PatternType=1,
            PaintType=1,
            TilingType=1,
            BBox=[0, 0, width + across * (columns - 1), height + down * (rows - 1)],
            XStep=across * columns,
            YStep=down * rows,
            Matrix=then(matrix(pattern.get("CTM")), space),
            Resources=tile.resources,
        )
        return self.canvas.name("/Pattern", tiling)

    def _may_enter(self, content: Element) -> bool:
        return content not in self.inside and len(self.inside) < MAX_NESTING

    def _use_line(self) -> None:
        self._use_colour(self._colour("StrokeColor"), stroking=True)
        width = abs(number(self._setting("LineWidth"), DEFAULT_LINE_WIDTH))
        cap, join = CAPS.get(self._setting("Cap") or "", 0), JOINS.get(self._setting("Join") or "", 0)
        miter = max(1, number(self._setting("MiterLimit"), 3.528))
        self.canvas.add(f"{written(width)} w {cap} J {join} j {written(miter)} M")
        dashes = [abs(length) for length in numbers(self._setting("DashPattern"))]
        if sum(dashes) > 0.01:
            self.canvas.add(f"[{written(*dashes)}] {written(number(self._setting('DashOffset')))} d")

    def _paint_path(self, unit: Element) -> None:
        outline = path_operators(unit.findtext("{*}AbbreviatedData"), IDENTITY)
        fill = self._colour("FillColor") if flag(unit.get("Fill"), False) else None
        stroke = flag(unit.get("Stroke"), True)
        if not outline or (fill is None and not stroke):
            return
        if fill is not None:
            self._use_colour(fill, stroking=False)
        if stroke:
            self._use_line()
        rule = "*" if unit.get("Rule") == "Even-Odd" else ""
        self.canvas.add(f"{outline} {'S' if fill is None else ('B' if stroke else 'f') + rule}")

    def _paint_text(self, unit: Element) -> None:
        output, size = self.canvas.output, number(unit.get("Size"))
        if size < 1e-4:
            return
        font = output.typesetter.font(self.page.document, self.page.resource("Font", unit.get("Font")), unit)
        stand_ins: list[Point] = []
        glyphs, embolden = output.typesetter.operators(unit, font, size, stand_ins)
        if not glyphs:
            return
        self.canvas.add(text_clip(unit, size, stand_ins))
        fill, stroke = flag(unit.get("Fill"), True), flag(unit.get("Stroke"), False)
        # Unlike a path's outline, text has no stroke colour unless it is given one.
        stroke = stroke and (not fill or self._colour("StrokeColor") is not None)
        if fill:
            self._use_colour(self._colour("FillColor"), stroking=False)
        if stroke:
            self._use_line()
        elif fill and embolden:
            self._use_colour(self._colour("FillColor"), stroking=True)
            self.canvas.add(f"{written(size * EMBOLDENING)} w 1 j")
            stroke = True
        mode = (2 if stroke else 0) if fill else (1 if stroke else 3)
        self.canvas.add(f"BT {self.canvas.name('/Font', output.font.object)} 1 Tf {mode} Tr {glyphs} ET")

    def _paint_image(self, unit: Element) -> None:
        if unit.get("CTM") is None:
            _, _, width, height = box(unit.get("Boundary")) or NOWHERE
            self._transformed((width, 0, 0, height, 0, 0))
        container, mask = self.page.document.container, self.page.media_part(unit.get("ImageMask"))
        for key in ("ResourceID", "Substitution"):
            path = self.page.media_part(unit.get(key))
            if path and (image := self.canvas.output.image(container, path, mask)) is not None:
                if self.opacity < 1:
                    self.canvas.set_state(ca=round(self.opacity, 3))
                self.canvas.add(f"1 0 0 -1 0 1 cm {self.canvas.name('/XObject', image)} Do")
                return
        if self.page.resource("MultiMedia", unit.get("ResourceID")):  # Forms leave unfilled picture frames.
            self.canvas.add(UNREADABLE_PICTURE)

    def _paint_composite(self, unit: Element) -> None:
        resource = self.page.resource("CompositeGraphicUnit", unit.get("ResourceID"))
        content = resource.element.find("{*}Content") if resource else None
        if content is not None and self._may_enter(content):
            replace(self, inside=(*self.inside, content)).paint_block(content)


UNITS = {
    "TextObject": Painter._paint_text,
    "PathObject": Painter._paint_path,
    "ImageObject": Painter._paint_image,
    "CompositeObject": Painter._paint_composite,
}
