"""A fonds' scheme of categories. It is one of the fonds' options, and so is stored, versioned and logged."""

import msgspec

from archives.core.models import Fonds
from infopack.categories import STANDARD, Category, find_category

OPTION = "categories"


def scheme_of(fonds: Fonds) -> list[Category]:
    """The standard categories as the office has changed them, and then its own."""
    own = msgspec.convert(fonds.options.get(OPTION, []), list[Category])
    return list({category.code: category for category in (*STANDARD, *own)}.values())


def category_of(fonds: Fonds, code: str) -> Category:
    """A code that the scheme lacks is a category without fields."""
    return find_category(scheme_of(fonds), code) or Category(code=code, name=code)
