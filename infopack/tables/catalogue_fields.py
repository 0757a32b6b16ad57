"""Which category a catalogue's rows are of, and which of its columns fill that category's fields."""

import re
from collections.abc import Sequence

from infopack.categories import Category, Field, category_code, find_category
from infopack.tables.catalogue_columns import IMPORTED
from infopack.tables.catalogue_values import loose_key
from infopack.tables.dbf_writing import pinyin_initials
from infopack.tables.headers import Layout, Vocabulary
from infopack.text import Text

_CLASS_IN_CODE = re.compile(r"[^-]+-([^-]+)-")


def dbf_name(title: str) -> str:
    """Initials that happen to be those of a known column would be read as that."""
    initials = pinyin_initials(title)
    meant = IMPORTED.field_of(title)
    return f"X_{initials}" if IMPORTED.field_of(initials) not in ("", meant) else initials


def dbf_names(scheme: Sequence[Category]) -> dict[str, str]:
    """A name for each field's key that no other field has, the same on writing and on reading."""
    names: dict[str, str] = {}
    for key in dict.fromkeys(field.key for category in scheme for field in category.fields):
        name = stem = dbf_name(key)[:7]  # a long value continues in fields named `…__2`
        if not stem[:1].isalpha() or IMPORTED.field_of(stem):
            name = stem = f"X_{stem}"[:7].rstrip("_")
        serial = 1
        while name in names.values():
            name = f"{stem[:5]}{(serial := serial + 1)}"
        names[key] = name
    return names


def named_category(scheme: Sequence[Category], text: str) -> str:
    """The code of the category that a cell or an option names, by code or by name."""
    codes = (one.code for one in scheme if loose_key(one.code) == loose_key(text))
    return next(codes, "") or category_code(text, scheme)


def category_in_code(scheme: Sequence[Category], code: str) -> str:
    match = _CLASS_IN_CODE.match(code)
    found = match and find_category(scheme, re.sub("[.•・]", "·", match[1].upper()))
    return found.code if found else ""


class FieldColumns:
    """For one header."""

    def __init__(self, scheme: Sequence[Category], layout: Layout) -> None:
        self._scheme, self._layout, self._dbf_names = scheme, layout, dbf_names(scheme)
        self._known: dict[str, list[tuple[Field, int | None]]] = {}

    def of(self, code: str) -> list[tuple[Field, int | None]]:
        """Each field of the category with its column, if it has one."""
        if code not in self._known:
            category = find_category(self._scheme, code)
            self._known[code] = [(one, self._column(one)) for one in (category.fields if category else ())]
        return self._known[code]

    def candidates(self, names: Sequence[str]) -> list[Category]:
        """The categories that the columns point to. One column, such as 地点, says too little."""
        scores = {
            category: sum(2 if one.stands_for else 1 for one, n in self.of(category.code) if n is not None)
            for category in self._scheme
        }
        said = " ".join([*names, *self._layout.titles])
        best = [one for one, score in scores.items() if score == max(2, *scores.values())]
        return [one for one in best if one.name.rpartition("·")[2] in said] or best

    def _column(self, field: Field) -> int | None:
        spellings = [re.sub(r"[\W_]+", "", one).upper() for one in (field.label, field.key)]
        spellings.append(self._dbf_names[field.key].replace("_", ""))
        named = Vocabulary({"field": " ".join(spellings)}, bool, Text("", ""))
        taken = set(self._layout.columns.values())
        found = [
            (n in taken, match[1], n)
            for n, title in enumerate(self._layout.titles)
            if (match := named.match(title))
        ]
        return min(found)[2] if found else None
