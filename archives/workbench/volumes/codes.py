"""The volume that an entry's code or kept columns name, whether or not it is linked to one."""

import re
from collections.abc import Iterable
from contextlib import suppress

from infopack.codes import normalise_code, parse_code
from infopack.model import Description, ExtraField
from infopack.tables.catalogue_columns import IMPORTED
from infopack.tables.catalogue_values import is_blank, loose_key, plain_number, split_code
from infopack.text import InputError

_IN_A_SERIES = re.compile(r"[A-Za-z0-9]+-\d{1,3}-\d+-\d+")  # 全宗号-目录号-案卷号-件号


def kept_columns(extra: Iterable[ExtraField]) -> dict[str, str]:
    """By what they would mean to an import, such as `volume` for 案卷号 or AJH."""
    return {
        key: one.value.strip()
        for one in extra
        if (key := IMPORTED.field_of(one.key)) and not is_blank(one.value)
    }


def named_volume(description: Description) -> str:
    """Empty for an entry that is arranged by item; its own code for a row of a 案卷目录."""
    code, kept = description.code, kept_columns(description.extra)
    if "volume_code" in kept:
        return normalise_code(kept["volume_code"])
    head, last = split_code(code)
    with suppress(InputError):
        if (parts := parse_code(code)).volume:
            return head if parts.item else code
    if number := plain_number(kept.get("volume", "")):
        is_item = loose_key(split_code(head)[1]) == loose_key(number)
        if loose_key(last) == loose_key(number) and not description.item_number:
            return head if is_item and _IN_A_SERIES.fullmatch(code) else code
        if is_item:
            return head
        series = (
            [kept["series"]] if "series" in kept else [str(description.year or ""), description.retention]
        )
        return "-".join(filter(None, [description.fonds, *series, number]))
    if kept.keys() & {"count", "span"} and not description.item_number:
        return code
    return head if _IN_A_SERIES.fullmatch(code) else ""
