"""A fonds' scheme of categories. It is one of the fonds' options, and so is stored, versioned and logged."""

from collections.abc import Iterable
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from archives.core.models import KEEPERS, Fonds
from archives.records import gate
from infopack.categories import STANDARD, Category, category_name, find_category
from infopack.model import Description, VolumeDescription
from pagekit.display import as_text

OPTION = "categories"
Described = TypeVar("Described", Description, VolumeDescription)


def scheme_of(fonds: Fonds) -> list[Category]:
    """The standard categories as the office has changed them, and then its own."""
    stored, (read_from, scheme) = fonds.options.get(OPTION), vars(fonds).get("_scheme", (None, STANDARD))
    if stored is not read_from:
        own = msgspec.convert(stored or [], list[Category])
        scheme = tuple({category.code: category for category in (*STANDARD, *own)}.values())
        vars(fonds)["_scheme"] = stored, scheme
    return list(scheme)


def category_of(fonds: Fonds, code: str) -> Category:
    """A code that the scheme lacks is a category without fields."""
    return find_category(scheme_of(fonds), code) or Category(code=code, name=category_name(code).zh)


def name_of(fonds: Fonds, code: str) -> str:
    """In the page's language."""
    return as_text(category_name(code, scheme_of(fonds)))


def fonds_read_by(user: Any) -> list[Fonds]:
    """Those whose schemes name and filter the user's lists."""
    named = gate.named_fonds(user, *KEEPERS, *gate.READERS)
    return list(Fonds.objects.all() if named is None else Fonds.objects.filter(pk__in=named))


def name_among(several: Iterable[Fonds], code: str) -> str:
    """For a list across fonds, which may each have a name of their own for one code."""
    names = dict.fromkeys(name_of(fonds, code) for fonds in several)
    return " / ".join(name for name in names if name != code) or as_text(category_name(code))


def as_schemed(fonds: Fonds, description: Described) -> Described:
    """For reading: its fields have the labels of today's scheme, and are personal where that says so."""
    if not description.extra:
        return description
    return replace(description, extra=category_of(fonds, description.category).labelled(description.extra))


def printed_fields(fonds: Fonds, description: Description) -> list[tuple[str, str]]:
    """The labels and values that a catalogue adds to its usual columns. Nothing personal is printed."""
    own = (field for field in category_of(fonds, description.category).own_fields if not field.personal)
    return [(field.label, value) for field in own if (value := field.value_in(description))]
