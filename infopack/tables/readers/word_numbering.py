"""Word's styles and automatic numbers, which are not in a document's text."""

import re
from collections.abc import Iterator
from functools import cache

from lxml import etree

from infopack.formats.package import attributes, is_on
from infopack.numerals import chinese_numeral

Element = etree._Element


def value_at(element: Element, path: str) -> str | None:
    return attributes(element.find(path)).get("val")


def number_at(element: Element, path: str, default: int) -> int:
    value = value_at(element, path) or ""
    return int(value) if value.isdecimal() and len(value) < 9 else default


def _by(attribute: str, elements: Iterator[Element]) -> dict[str, Element]:
    return {attributes(element).get(attribute, ""): element for element in elements}


class Styles:
    def __init__(self, styles: Element) -> None:
        self._styles = _by("styleId", styles.iter("{*}style"))
        self.lineage = cache(self._lineage)

    def _lineage(self, name: str | None) -> dict[str, Element]:
        """A style and those that it is based on, nearest first."""
        found: dict[str, Element] = {}
        while name in self._styles and name not in found:
            found[name] = self._styles[name]
            name = value_at(found[name], "{*}basedOn")
        return found

    def of_paragraph(self, paragraph: Element) -> dict[str, Element]:
        return self.lineage(value_at(paragraph, "{*}pPr/{*}pStyle"))

    def run_is(self, run: Element, paragraph: Element, *switches: str) -> bool:
        """Whether any of these, such as `strike`, is on for a run, by itself or by a style."""
        own = self.lineage(value_at(run, "{*}rPr/{*}rStyle"))
        sources = [one.find("{*}rPr") for one in (run, *own.values(), *self.of_paragraph(paragraph).values())]
        for switch in switches:
            settings = (source.find(f"{{*}}{switch}") for source in sources if source is not None)
            if is_on(next((setting for setting in settings if setting is not None), None)):
                return True
        return False


class AutomaticNumbers:
    """Counts through the document's lists as Word does. It must be given every paragraph, in order."""

    def __init__(self, numbering: Element, styles: Styles) -> None:
        self._styles = styles
        self._definitions = _by("abstractNumId", numbering.iter("{*}abstractNum"))
        self._lists = _by("numId", numbering.iter("{*}num"))
        self._levels = cache(self._find_levels)
        self._counts: dict[str, dict[int, int]] = {}
        self._begun: set[tuple[str, int]] = set()

    def _find_levels(self, list_id: str) -> tuple[str, dict[str, Element]]:
        """A list's definition, which may be borrowed from a list style, and its levels."""
        instance = self._lists[list_id]
        name = value_at(instance, "{*}abstractNumId") or ""
        if link := value_at(self._definitions.get(name, instance), "{*}numStyleLink"):
            lenders = (n for n, one in self._definitions.items() if value_at(one, "{*}styleLink") == link)
            name = next(lenders, name)
        own = _by("ilvl", instance.iter("{*}lvl"))
        return name, _by("ilvl", self._definitions.get(name, instance).iter("{*}lvl")) | own

    def _depth(self, paragraph: Element, styles: dict[str, Element], levels: dict[str, Element]) -> int:
        """The paragraph's own level, or that of the nearest style which is linked to one or states one."""
        linked = {value_at(level, "{*}pStyle"): depth for depth, level in levels.items()}
        for name, source in {"": paragraph, **styles}.items():
            depth = linked.get(name) or value_at(source, "{*}pPr/{*}numPr/{*}ilvl") or ""
            if depth.isdecimal() and len(depth) < 3:
                return int(depth)
        return 0

    def next_for(self, paragraph: Element) -> str:
        styles = self._styles.of_paragraph(paragraph)
        stated = (value_at(one, "{*}pPr/{*}numPr/{*}numId") for one in (paragraph, *styles.values()))
        list_id = next(filter(None, stated), "0")
        if list_id == "0" or list_id not in self._lists:
            return ""
        definition, levels = self._levels(list_id)
        depth = self._depth(paragraph, styles, levels)
        level = levels.get(str(depth))
        if level is None or value_at(level, "{*}numFmt") == "bullet":
            return ""
        counts = self._count(list_id, definition, levels, depth)

        def shown(placeholder: re.Match[str]) -> str:
            index = int(placeholder[1]) - 1
            own = levels.get(str(index), level)
            style = "decimal" if is_on(level.find("{*}isLgl")) else value_at(own, ".//{*}numFmt") or ""
            return _numeral(counts.get(index, number_at(own, "{*}start", 1)), style)

        return re.sub(r"%([1-9])", shown, value_at(level, "{*}lvlText") or "") + " "

    def _count(self, list_id: str, definition: str, levels: dict[str, Element], depth: int) -> dict[int, int]:
        counts = self._counts.setdefault(definition, {})
        overrides = _by("ilvl", self._lists[list_id].iter("{*}lvlOverride"))

        def start(index: int) -> int:
            usual = number_at(levels.get(str(index), levels[str(depth)]), "{*}start", 1)
            return (
                number_at(overrides[str(index)], "{*}startOverride", usual)
                if str(index) in overrides
                else usual
            )

        if (list_id, depth) not in self._begun:
            self._begun.add((list_id, depth))
            if str(depth) in overrides and overrides[str(depth)].find("{*}startOverride") is not None:
                counts.pop(depth, None)
        for higher in range(depth):  # a level that is skipped counts as used
            counts.setdefault(higher, start(higher))
        counts[depth] = counts.get(depth, start(depth) - 1) + 1
        for deeper in [other for other in counts if other > depth]:
            if depth < number_at(levels.get(str(deeper), levels[str(depth)]), "{*}lvlRestart", deeper):
                del counts[deeper]
        return counts


def _numeral(value: int, style: str) -> str:
    if style == "none":
        return ""
    if style.startswith(("chinese", "japanese", "taiwanese", "ideograph")):
        return f"（{chinese_numeral(value)}）" if "Enclosed" in style else chinese_numeral(value)
    if style.startswith("decimalEnclosedCircle") and 1 <= value <= 20:
        return chr(ord("①") + value - 1)
    if style.endswith("Letter") and 1 <= value <= 26:
        return chr(ord("a" if style.startswith("lower") else "A") + value - 1)
    return {"decimalEnclosedParen": f"({value})", "decimalEnclosedFullstop": f"{value}."}.get(
        style, str(value)
    )
