"""A code keeps the retention of its filing. A package says expressly if that was lengthened since."""

from datetime import date

from msgspec import structs

from infopack.codes import parts_of
from infopack.fields import extra_value
from infopack.model import Description, ExtraField
from infopack.retention import expiry_date

FIELD = "归档后延长的保管期限"


def former_retention(description: Description) -> str:
    """The one in the code, if the record's is longer."""
    parts = parts_of(description.code)
    return parts.retention if parts and _is_longer(description.retention, parts.retention) else ""


def stating_lengthened(description: Description) -> Description:
    extra = [field for field in description.extra if field.key != FIELD]
    if former_retention(description):
        extra.append(ExtraField(key=FIELD, value=description.retention))
    return structs.replace(description, extra=extra)


def retention_meant(in_code: str, extra: list[ExtraField]) -> str:
    """What the rest of a package must agree with."""
    stated = extra_value(extra, FIELD)
    return stated if _is_longer(stated, in_code) else in_code


def _is_longer(retention: str, than: str) -> bool:
    end, other_end = (expiry_date(2000, code) or date.max for code in (retention, than))
    return bool(than) and (retention == "Y" or end < date.max) and end > other_end
