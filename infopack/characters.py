"""Chinese characters that are written in more than one way."""

import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

_RADICAL = re.compile("[\u2e80-\u2fd5]")
# Forms that Unicode gives for a radical, and one that only its word tells apart, which OpenCC leaves alone.
_OLD_FORMS = str.maketrans("靑戸斉歯竜亀著", "青户齐齿龙龟着")


def without_radicals(text: str) -> str:
    """`部门` for `部⻔`: where a font draws both alike, a PDF's text often has the radical."""
    return _RADICAL.sub(lambda found: _ideograph(found[0]), text)


@cache
def _ideograph(radical: str) -> str:
    """By Unicode's decompositions, else its table of confusables, else the radical's name."""
    if (plain := unicodedata.normalize("NFKC", radical)) != radical:
        return {"戶": "户", "靑": "青", "黃": "黄"}.get(plain, plain)
    from confusable_homoglyphs.confusables import confusables_data

    for alike in confusables_data.get(radical, ()):
        if len(alike["c"]) == 1 and unicodedata.name(alike["c"], "").startswith("CJK UNIFIED"):
            return str(alike["c"])
    if named := re.fullmatch(r"CJK RADICAL (?:[CJ]-)?(SIMPLIFIED )?(.+)", unicodedata.name(radical, "")):
        with suppress(KeyError):
            whole = _ideograph(unicodedata.lookup(f"KANGXI RADICAL {named[2]}"))
            return simplified(whole) if named[1] else whole
    return radical


def simplified(text: str) -> str:
    """Character by character, for comparing: 乾隆 becomes 干隆, so the result is not for showing."""
    return text if text.isascii() else "".join(map(_simplified, text))


@cache
def _simplified(character: str) -> str:
    if not unicodedata.name(character, "").startswith("CJK UNIFIED"):
        return character
    for _ in range(3):  # a simplified form may itself be the traditional form of another
        character = _converter().convert(character).translate(_OLD_FORMS)
    return character


@cache
def _converter() -> Any:
    import opencc

    return opencc.OpenCC("hk2s")  # what `t2s` does, and Hong Kong's variants too
