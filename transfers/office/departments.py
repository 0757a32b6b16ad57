"""Jiangxi's codes number an office's departments with two digits. This is the table of those numbers."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from archives.core import offices
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Fonds, User

_OPTION = "transfer_departments"


def department_numbers(fonds: Fonds) -> dict[str, int]:
    """The table, with a number for each department that it lacks: its own if that is one, or the next free.

    Records without a department are under the empty code.
    """
    table: dict[str, int] = dict(fonds.options.get(_OPTION, {}))
    codes = list(fonds.departments.values_list("code", flat=True))
    if fonds.records.filter(department=None).exists():
        codes.append("")
    for code in sorted(set(codes) - table.keys(), key=lambda code: (not code.isdecimal(), not code, code)):
        taken = set(table.values())
        own = [int(code)] if code.isdecimal() and 0 < int(code) < 100 else []
        table[code] = next(number for number in (*own, *range(1, len(table) + 2)) if number not in taken)
    return table


def fix_department_numbers(
    fonds: Fonds, actor: User | None, numbers: Mapping[str, int] | None = None
) -> dict[str, int]:
    """Keep the table, with these changes, so that a department has the same number in every year."""
    with exclusive():
        fonds.refresh_from_db()
        table = department_numbers(fonds) | dict(numbers or {})
        owners: dict[int, str] = {}
        for code, number in table.items():
            if owners.setdefault(number, code) != code:
                message = _("“%(one)s” and “%(other)s” both have the number %(number)02d. Give each its own.")
                raise Refused(message % {"one": owners[number], "other": code, "number": number})
        offices.update_fonds(fonds, actor, options={_OPTION: table})
    return table
