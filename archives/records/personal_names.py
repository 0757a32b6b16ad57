"""The people whom a record is about, so that their names can be hidden wherever its metadata repeats them."""

import re

from infopack.model import Description

_NAME_FIELDS = {"ApplyName", "LegalMan"}
_ORGANISATION = re.compile(r".{3,}(?:公司|集团|中心|[厂店局厅院所校社会部馆站队处室行场])(?:[(（].*[)）])?")


def personal_names(description: Description) -> list[str]:
    """Longest first, since one name may hold another."""
    values = (field.value for field in description.extra if field.personal and field.key in _NAME_FIELDS)
    names = {name.strip() for value in values for name in re.split("[、,，;；/\n]", value)}
    people = (name for name in names if len(name) > 1 and not _ORGANISATION.fullmatch(name))
    return sorted(people, key=lambda name: (-len(name), name))
