"""Matrices and paths."""

import math
import re
from collections.abc import Iterator
from typing import TypeAlias

from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path.arc import EllipticalArc

from infopack.formats.ofd.values import Box, Matrix, number

Point: TypeAlias = tuple[float, float]
OPERANDS = {"S": 2, "M": 2, "L": 2, "Q": 4, "B": 6, "A": 7, "C": 0}


def written(*values: float) -> str:
    """Numbers as PDF wants them: no exponents, and within range."""
    return " ".join(f"{max(-1e9, min(1e9, value)):.6f}".rstrip("0").rstrip(".") for value in values)


def shift(x: float, y: float) -> Matrix:
    return 1, 0, 0, 1, x, y


def then(first: Matrix, second: Matrix) -> Matrix:
    a, b, c, d, e, f = first
    p, q, r, s, t, u = second
    return a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s, e * p + f * r + t, e * q + f * s + u


def inverse(matrix: Matrix) -> Matrix | None:
    a, b, c, d, e, f = matrix
    if abs(area := a * d - b * c) < 1e-12:
        return None
    return d / area, -b / area, -c / area, a / area, (c * f - d * e) / area, (b * e - a * f) / area


def moved(point: Point, by: Matrix) -> Point:
    return then(shift(*point), by)[4:]


def fit(inner: Box, outer: Box) -> Matrix:
    """The matrix that lays one box over another."""
    across, down = outer.width / inner.width, outer.height / inner.height
    return across, 0, 0, down, outer.x - inner.x * across, outer.y - inner.y * down


class _PdfPen(BasePen):
    def __init__(self, matrix: Matrix) -> None:
        super().__init__()
        self.matrix = matrix
        self.operators: list[str] = []
        self.start: Point | None = None
        self.current: Point = (0, 0)

    def _add(self, operator: str, *points: Point) -> None:
        a, b, c, d, e, f = self.matrix
        placed = (value for x, y in points for value in (a * x + c * y + e, b * x + d * y + f))
        self.operators.append(f"{written(*placed)} {operator}")
        self.current = points[-1]

    def _moveTo(self, point: Point) -> None:
        self.start = point
        self._add("m", point)

    def _lineTo(self, point: Point) -> None:
        self._add("l", point)

    def _curveToOne(self, first: Point, second: Point, end: Point) -> None:
        self._add("c", first, second, end)


def path_operators(data: str | None, matrix: Matrix) -> str:
    """PDF path construction for an AbbreviatedData."""
    pen = _PdfPen(matrix)
    closed_at: Point | None = (0, 0)
    for command, values in _commands(data or ""):
        points = list(zip(values[::2], values[1::2], strict=False))
        if command in "SM":
            pen.moveTo(points[0])
            closed_at = None
            continue
        if closed_at is not None and command != "C":
            pen.moveTo(closed_at)
            closed_at = None
        if command == "L":
            pen.lineTo(points[0])
        elif command == "Q":
            pen.qCurveTo(*points)
        elif command == "B":
            pen.curveTo(*points)
        elif command == "A":
            _arc(pen, values)
        elif closed_at is None:
            pen.operators.append("h")
            closed_at = pen.start
    return " ".join(pen.operators)


def _commands(data: str) -> Iterator[tuple[str, list[float]]]:
    for command, operands in re.findall(r"([SMLQBAC])([^SMLQBAC]*)", data):
        values = [number(word) for word in operands.replace(",", " ").split()]
        count = OPERANDS[command]
        if not count:
            yield command, []
        else:
            for start in range(0, len(values) - count + 1, count):
                yield command, values[start : start + count]


def _arc(pen: _PdfPen, values: list[float]) -> None:
    across, down, rotation, large, sweep, x, y = values
    if min(abs(across), abs(down)) < 1e-6 or math.dist(pen.current, (x, y)) < 1e-6:
        pen.lineTo((x, y))
    else:
        start = complex(*pen.current)
        EllipticalArc(start, abs(across), abs(down), rotation, bool(large), bool(sweep), complex(x, y)).draw(
            pen
        )
