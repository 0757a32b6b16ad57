"""Recognise a classified record by its marking."""

import html
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

from infopack.limits import Limits
from infopack.text import InputError
from infopack.xml import decode_xml, find_all, parse_xml, text_of

_LEVEL = r"(?:秘密|机密|绝密|機密|絕密|祕密)"
_MARKED = re.compile(rf"(?<![非无不])(?:{_LEVEL}|涉密)|(?<!un)classified|secret|confidential", re.I)
_STARRED = re.compile(rf"{_LEVEL}级?[★☆]")
_OPEN = re.compile(
    r"(?:(?:主动|依申请|不予?|非)?公开|国内|内部\w{0,8}|[非无不]涉?密|非秘密|无密级|普通|一般|平件|无|[-—/]+)[级件]?|"
)


class Classified(Exception):
    """Raised as soon as a reader meets a marking. `titles` are struck from the rest of the report."""

    def __init__(self, where: str, field: str, titles: Iterable[str] = ()) -> None:
        super().__init__(where, field)
        self.where, self.field, self.titles = where, field, [title for title in titles if title]


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    return "".join(c for c in text if not c.isspace() and unicodedata.category(c) != "Cf")


def is_classified(marking: str) -> bool:
    """Whether a 密级 is 秘密, 机密 or 绝密, with or without a term as in `机密★10年`."""
    return bool(_MARKED.search(_plain(marking)))


def is_unclassified(marking: str) -> bool:
    """Whether a 密级 is empty or surely open. A value that is neither this nor classified is a fault."""
    return bool(_OPEN.fullmatch(_plain(marking))) and not is_classified(marking)


def xml_is_classified(data: bytes, tags: Iterable[str]) -> bool:
    """Whether one of `tags` holds a marking, or a starred one stands anywhere.

    It searches the text, so that a record whose XML is broken is still refused as classified.
    """
    try:
        texts = [decode_xml(data)]
    except InputError:
        texts = [data.decode(encoding, "replace") for encoding in ("utf-8", "gb18030")]
    field = re.compile(
        rf"<(?:[\w.-]+:)?(?:{'|'.join(tags)})(?:\s[^<>]*)?(?<!/)>(.{{0,2000}}?)(?:</|\Z)", re.I | re.S
    )
    for text in texts:
        text = "".join(_outside_comments(text))
        values = (re.sub(r"<!\[CDATA\[|\]\]>|<[^<>]*>", "", match[1]) for match in field.finditer(text))
        if any(is_classified(html.unescape(value)) for value in values):
            return True
        if _STARRED.search("".join(html.unescape(text).split())):
            return True
    return False


def refuse_if_classified(
    data: bytes, where: str, tags: Sequence[str], title_tags: Sequence[str], limits: Limits
) -> None:
    """Raise Classified, with the titles that the XML holds, if it has a marking."""
    if xml_is_classified(data, tags):
        titles = []
        with suppress(InputError):
            titles = [text_of(title) for title in find_all(parse_xml(data, limits), *title_tags)]
        raise Classified(where, tags[0], titles)


def _outside_comments(text: str) -> Iterable[str]:
    first, *rest = text.split("<!--")
    return [first, *(part.split("-->", 1)[-1] for part in rest)]
