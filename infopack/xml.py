"""Metadata XML: read in any encoding, without entities or network, and written as UTF-8."""

import codecs
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import TypeAlias

from lxml import etree

from infopack.containers import Entry
from infopack.formats.encodings import marked_encoding
from infopack.limits import Limits
from infopack.model import ExtraField
from infopack.text import InputError, Text

Element: TypeAlias = etree._Element

NO_MEMORY: int = etree.ErrorTypes.ERR_NO_MEMORY
_UNMARKED = [
    (re.compile(rb"[^\0]\0\0\0"), "utf-32-le"), (re.compile(rb"\0\0\0[^\0]"), "utf-32-be"),
    (re.compile(rb"[^\0]\0"), "utf-16-le"), (re.compile(rb"\0[^\0]"), "utf-16-be"),
]  # fmt: skip
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)", re.I)
_DECLARATION = re.compile(r"\A[\s\ufeff]*(?:<\?xml\s[^>]*\?>)?", re.I)
_DOCTYPE = re.compile(r"(?:\s++|(?><!--.*?-->)|(?><\?.*?\?>))*+<!DOCTYPE", re.S)
NOT_XML_TEXT = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_ACCENTED = re.compile("[A-Za-z][\u0300-\u036f]+")
_SPACE = " \t\r\n\xa0\u2002\u2003\u2009\u200b\u200e\u200f\u2060\u202f\u3000\ufeff"

_ENCODING = Text(
    "文件中有无法识别的字符，可能已损坏。请以 UTF-8 编码重新导出",
    "The file has bytes of no known encoding and may be damaged. Export it again as UTF-8",
)
_MALFORMED = Text(
    "XML 格式有误，无法解析：第 {line} 行第 {column} 列（{reason}）。请修正后重新导出",
    "The XML is not well-formed at line {line}, column {column} ({reason}). Correct it and export it again",
)
_ENTITIES = Text(
    "XML 中含有实体声明或实体引用（ENTITY），出于安全不予解析。请直接写出文字",
    "The XML declares or uses an entity (ENTITY), which is not parsed for safety. Write the text out",
)


def decode_xml(data: bytes) -> str:
    """The text, judged by the bytes first, since declarations are often wrong."""
    wide = marked_encoding(data) or next((name for start, name in _UNMARKED if start.match(data)), None)
    if wide == "utf-8-sig":
        data, wide = data.removeprefix(codecs.BOM_UTF8), None
    for encoding in [wide] if wide else _narrow_encodings(data):
        with suppress(UnicodeError, LookupError):
            return data.decode(encoding)
    raise InputError(_ENCODING)


def _narrow_encodings(data: bytes) -> Iterator[str]:
    yield "utf-8"
    # UTF-8 with a few broken bytes would often pass for GB 18030, as nonsense.
    lossy = data.decode("utf-8", "replace")
    if lossy.count("\ufffd") * 4 < len(re.findall("[\u4e00-\u9fff]", lossy)):
        return
    match = _DECLARED_ENCODING.match(data)
    declared = match[1].decode().lower() if match else ""
    if declared.startswith(("big5", "cp950")) and re.search(
        rb"(?<![\x80-\xff])(?:[\x80-\xff]{2})*[\x80-\xff][@-~]", data
    ):
        yield declared
    yield "gb18030"
    if declared.startswith(("iso", "latin", "windows", "cp", "big5")):
        yield declared


def count_nodes(text: str) -> int:
    """No fewer than the elements and attributes that a parser would build, counted without parsing."""
    return text.count("<") - text.count("</") + text.count("=")


def raise_if_out_of_memory(error: Exception) -> None:
    """libxml2 reports a want of memory as a fault of the document."""
    if isinstance(error, etree.XMLSyntaxError) and error.code == NO_MEMORY:  # type: ignore[attr-defined]
        raise MemoryError from None


def parse_xml(data: bytes, limits: Limits = Limits()) -> Element:  # noqa: B008
    """The root element. Raises InputError with the line of the fault."""
    limits.enforce("xml_bytes", len(data))
    text = _DECLARATION.sub(lambda m: "\n" * m[0].count("\n"), decode_xml(data)).rstrip("\0\x1a" + _SPACE)
    limits.enforce("xml_nodes", count_nodes(text))
    has_doctype = _DOCTYPE.match(text)
    if has_doctype and "<!ENTITY" in text:
        raise InputError(_ENTITIES)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        raise_if_out_of_memory(error)
        if "depth" in error.msg:
            limits.enforce("xml_depth", 257)  # libxml2 gives up after 256
        reason = re.sub(r", line \d+, column \d+$", "", error.msg).partition("\n")[0]
        line, column = error.position
        raise InputError(_MALFORMED.format(line=line, column=column, reason=reason)) from None
    if has_doctype and next(root.iter(etree.Entity), None) is not None:
        raise InputError(_ENTITIES)
    level, depth = [root], 0
    while level:
        level, depth = [child for element in level for child in element], depth + 1
    limits.enforce("xml_depth", depth)
    return root


def read_xml(entry: Entry, limits: Limits) -> Element:
    limits.enforce("xml_bytes", entry.size)
    return parse_xml(entry.read(), limits)


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


@lru_cache(maxsize=512)
def _upper_name(tag: str) -> str:
    return tag.rpartition("}")[2].upper()


def text_of(element: Element) -> str:
    text = "".join(map(str, element.itertext())) if len(element) else element.text or ""
    if text.isascii():
        return text.strip(_SPACE)
    # Only accents are composed: NFC would also change the compatibility ideographs in some people's names.
    return _ACCENTED.sub(lambda match: unicodedata.normalize("NFC", match[0]), text).strip(_SPACE)


def find_all(root: Element, *tags: str) -> list[Element]:
    """The elements with one of these names at any depth, in any case and namespace."""
    wanted = {tag.upper() for tag in tags}
    return [element for element in root.iter() if _upper_name(element.tag) in wanted]


def innermost(root: Element, *tags: str) -> list[Element]:
    """Like `find_all`, without an element that only wraps others of these names."""
    return [element for element in find_all(root, *tags) if len(find_all(element, *tags)) == 1]


class Fields:
    """The values below an element by tag, whatever their case, namespace, order or grouping.

    `known` are the tags in upper case, and `aliases` maps misspellings to them. Containers named in `skip`
    are not entered. Every other value, and all that stands in `extensions`, is kept in `extra`.
    """

    def __init__(
        self,
        parent: Element,
        known: Collection[str],
        *,
        aliases: Mapping[str, str] | None = None,
        skip: Collection[str] = (),
    ) -> None:
        self.values: dict[str, str] = {}
        self.conflicts: list[str] = []  # tags that occur twice with different values
        self.extra: list[ExtraField] = []
        self._occurrences: dict[str, list[str]] = {}
        self._collect(parent, known, aliases or {}, skip)

    def __getitem__(self, tag: str) -> str:
        return self.values.get(tag, "")

    def __contains__(self, tag: str) -> bool:
        return tag in self.values

    def every(self, tag: str) -> list[str]:
        """Each value of a field that may be repeated."""
        return self._occurrences.get(tag, [])

    def _collect(
        self, parent: Element, known: Collection[str], aliases: Mapping[str, str], skip: Collection[str]
    ) -> None:
        for element in parent:
            tag = _upper_name(element.tag)
            tag = aliases.get(tag, tag)
            if tag in known:
                value = text_of(element)
                earlier = self.values.get(tag)
                if value and earlier and earlier != value:
                    self.conflicts.append(tag)
                self.values[tag] = earlier or value
                if value:
                    self._occurrences.setdefault(tag, []).append(value)
            elif tag in skip:
                continue
            elif len(element):
                self._collect(element, () if tag == "EXTENSIONS" else known, aliases, skip)
            elif (value := text_of(element)) and value.strip(".…"):
                name = local_name(element)
                key = element.get("name", name) if name == "field" else name
                personal = element.get("personal") == "true"
                self.extra.append(
                    ExtraField(key=key, value=value, label=element.get("title", ""), personal=personal)
                )


def new_element(
    tag: str, parent: Element | None = None, text: str | None = None, **attributes: str
) -> Element:
    """An element for writing. What XML cannot hold becomes a space; empty attributes are left out."""
    clean = {name: NOT_XML_TEXT.sub(" ", value) for name, value in attributes.items() if value}
    element = etree.Element(tag, clean) if parent is None else etree.SubElement(parent, tag, clean)
    element.text = None if text is None else NOT_XML_TEXT.sub(" ", text)
    return element


def add_extensions(parent: Element, extra: Iterable[ExtraField]) -> None:
    """Write fields that the dialect has no tag for, in the form that `Fields` reads back."""
    container = None
    for field in extra:
        container = new_element("extensions", parent, title="扩展项") if container is None else container
        attributes = {"title": field.label, "personal": "true" if field.personal else ""}
        try:
            new_element(field.key.replace("{", " "), container, field.value, **attributes)
        except ValueError:
            new_element("field", container, field.value, name=field.key, **attributes)


def serialise(root: Element) -> bytes:
    body = etree.tostring(root, encoding="UTF-8", xml_declaration=False, pretty_print=True)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + body
