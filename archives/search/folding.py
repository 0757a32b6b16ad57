"""What counts as the same text, and the tokens that both databases index.

Folded text is stored, so a change here or in OpenCC's tables needs a migration that calls `passages.refold`.
"""

import operator
import re
import string
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from infopack.characters import simplified, without_radicals

LONGEST_TERM = 200
PASSAGE_LENGTH = 4000
# At most one space stands between two characters, so the longest term fits into what two passages share.
_OVERLAP = 2 * LONGEST_TERM
_ALIKE = {
    variant: plain
    for plain, variants in {
        "(": "〔[【〖〘〚{<〈《❲⟮",
        ")": "〕]】〗〙〛}>〉》❳⟯",
        "·": "•・･‧∙⋅●˙\u0387᛫⸱.。",
        "-": "‐‑‒–—―−",
        '"': "“”",
        "'": "‘’",
    }.items()
    for variant in variants
}
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff\ud800-\udfff]+")
_TERM = re.compile(r'["“]([^"“”]+)["”]|(\S+)')
# Folded text has no full-width forms. They stand in for the marks that mean something to a query parser.
_INERT = {ord(mark): ord(mark) + 0xFEE0 for mark in string.punctuation}


class _Folds(dict[int, str]):
    def __missing__(self, point: int) -> str:
        character = without_radicals(_ALIKE.get(chr(point), chr(point)))
        plain = simplified(unicodedata.normalize("NFKC", character).casefold())
        self[point] = folded = "".join(_ALIKE.get(one, one) for one in _BLANKS.sub("", plain))
        return folded


_FOLDS = _Folds({ord("\n"): "\n"})


class Piece(NamedTuple):
    """A passage, ready to be stored."""

    text: str
    folded: str
    tokens: str


def tidy(text: str) -> str:
    """One line, with single spaces."""
    return _BLANKS.sub(" ", unicodedata.normalize("NFC", text)).strip()


def fold(tidied: str) -> str:
    """Character by character, and without spaces: a PDF breaks its lines in the middle of a word."""
    return tidied.translate(_FOLDS)


def terms_of(query: str) -> list[str]:
    """The folded phrases of a query, which spaces separate except between quotation marks."""
    terms = (fold(quoted or word) for quoted, word in _TERM.findall(tidy(query)))
    return list(dict.fromkeys(filter(None, terms)))


def tokens_of(folded: str) -> str:
    """Each character and each pair of neighbours, once."""
    tokens: set[str] = set()
    for line in folded.translate(_INERT).split("\n"):
        tokens.update(line, map(operator.add, line, line[1:]))
    return " ".join(tokens)


def tokens_needed(term: str) -> list[str]:
    """Tokens that every text holding the term has."""
    inert = term.translate(_INERT)
    return sorted(set(map(operator.add, inert, inert[1:]))) or [inert]


def fonds_token(fonds_id: int) -> str:
    """Lets the index skip other fonds. It is longer than any token of a text."""
    return f"fonds{fonds_id}"


def pieces_of(fields: Iterable[str]) -> Iterator[Piece]:
    """Overlapping passages of any text. No phrase runs from one field into the next."""
    whole = "\n".join(tidy(field) for field in fields if field)
    for start in range(0, max(len(whole) - _OVERLAP, bool(whole)), PASSAGE_LENGTH - _OVERLAP):
        text = whole[start : start + PASSAGE_LENGTH]
        folded = fold(text)
        if tokens := tokens_of(folded):
            yield Piece(text, folded, tokens)
