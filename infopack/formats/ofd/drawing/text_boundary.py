"""Clips text to its Boundary, which was measured with a font that may not be at hand."""

import math

from infopack.formats.ofd.container import Element
from infopack.formats.ofd.drawing.geometry import Point, inverse, moved, written
from infopack.formats.ofd.values import box, matrix, number

_ASCENT, _DESCENT, _SLACK = 0.95, 0.3, 0.1  # shares of the font's size


def text_clip(unit: Element, size: float, stand_ins: list[Point]) -> str:
    """In the unit's own space. A glyph of a stand-in font that begins within the Boundary is shown whole."""
    boundary, own = box(unit.get("Boundary")), matrix(unit.get("CTM"))
    if not boundary or min(boundary.width, boundary.height) <= 0 or not (back := inverse(own)):
        return ""
    turn = math.radians(number(unit.get("CharDirection")))
    cos, sin = size * math.cos(turn), size * math.sin(turn)
    width = number(unit.get("HScale"), 1) or 1
    corners = [(0.0, 0.0), (boundary.width, boundary.height)]

    def within_glyph(origin: Point, across: float, down: float) -> Point:
        return moved((origin[0] + across * cos - down * sin, origin[1] + across * sin + down * cos), own)

    def begins_within(origin: Point) -> bool:
        x, y = within_glyph(origin, _SLACK, -_DESCENT)
        return 0 <= x <= boundary.width and 0 <= y <= boundary.height

    if shown := list(filter(begins_within, stand_ins)):
        xs, ys = zip(*shown, strict=True)
        for origin in ((min(xs), min(ys)), (max(xs), min(ys)), (min(xs), max(ys)), (max(xs), max(ys))):
            corners += [within_glyph(origin, x, y) for x in (0, width) for y in (-_ASCENT, _DESCENT)]
    (left, right), (top, bottom) = ((min(side), max(side)) for side in zip(*corners, strict=True))
    outline = [
        written(*moved(corner, back))
        for corner in ((left, top), (right, top), (right, bottom), (left, bottom))
    ]
    return f"{outline[0]} m {' l '.join(outline[1:])} l h W n"
