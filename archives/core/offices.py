"""Setting up fonds and departments. Each fonds has an object in the store, so a rebuild brings it back."""

import json
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from archives.core import events
from archives.core.models import Department, Fonds, Region, Seat, User
from archives.core.refusals import Refused
from archives.core.stored import Data, StoredKind
from archives.core.transactions import exclusive

FONDS_PREFIX = "urn:lantai:fonds:"
FONDS_PATH = "fonds.json"


class StoredFonds(StoredKind[Fonds]):
    model, prefix, path = Fonds, FONDS_PREFIX, FONDS_PATH
    columns = audited = ("code", "name", "region", "seat", "options")
    before_records = True

    @classmethod
    def describe(cls, row: Fonds) -> Data:
        return super().describe(row) | {"departments": dict(row.departments.values_list("code", "name"))}

    @classmethod
    def restore_columns(cls, data: Data) -> Fonds:
        fonds = super().restore_columns(data)
        for code, name in data["departments"].items():
            Department.objects.update_or_create(fonds=fonds, code=code, defaults={"name": name})
        return fonds


def normalise_fonds_code(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().upper()


def find_fonds(code: str) -> Fonds:
    """The office's fonds of that number or, where there is none, the repository's."""
    fonds = Fonds.objects.filter(code=normalise_fonds_code(code)).order_by("seat").first()
    if fonds is None:
        message = _("There is no fonds %(code)s here. Add it with: lantai init --fonds %(code)s --name NAME")
        raise Refused(message % {"code": code})
    return fonds


def add_fonds(
    code: str, name: str, *, region: str = Region.ZHEJIANG, seat: str = Seat.OFFICE, actor: User | None = None
) -> Fonds:
    """Adding a fonds that is there already changes nothing."""
    code, name = normalise_fonds_code(code), name.strip()
    if not re.fullmatch(r"[A-Z0-9]{1,32}", code):
        message = _("The fonds number “%(code)s” must be letters and digits, such as J183.")
        raise Refused(message % {"code": code})
    if not 0 < len(name) <= 200:
        raise Refused(_("Give the office's name, in at most 200 characters."))
    with exclusive() as transaction:
        fonds, is_new = Fonds.objects.get_or_create(
            code=code, seat=seat, defaults={"name": name, "region": region}
        )
        if is_new:
            events.FONDS_ADDED.write(
                actor, fonds=fonds, detail={"name": name, "region": region, "seat": seat}
            )
            StoredFonds.store(transaction, fonds, actor, "fonds settings")
    return fonds


def new_department_code(fonds: Fonds, typed: str) -> str:
    code = normalise_fonds_code(typed)
    if not re.fullmatch(r"[A-Z0-9]+", code):
        raise Refused(_("Give the new department a code of letters and digits, such as BGS or 01."))
    if code in fonds.department_aliases or fonds.departments.filter(code=code).exists():
        raise Refused(_("There is a department %(code)s already.") % {"code": code})
    return code


def update_fonds(
    fonds: Fonds,
    actor: User | None,
    *,
    name: str = "",
    region: str = "",
    options: Mapping[str, Any] | None = None,
    departments: Mapping[str, str] | None = None,
) -> None:
    """Change what is given: `options` key by key, and `departments` as names by code."""
    with exclusive() as transaction:
        fonds.refresh_from_db()
        before = StoredFonds.describe(fonds)
        fonds.name, fonds.region = name or fonds.name, region or fonds.region
        fonds.options = fonds.options | dict(options or {})
        fonds.save()
        for code, department_name in (departments or {}).items():
            Department.objects.update_or_create(fonds=fonds, code=code, defaults={"name": department_name})
        changes = {
            key: _difference(before[key], value)
            for key, value in StoredFonds.describe(fonds).items()
            if value != before[key]
        }
        if changes:
            events.FONDS_CHANGED.write(actor, fonds=fonds, detail={"changes": changes})
            StoredFonds.store(transaction, fonds, actor, "fonds settings")


def _difference(old: Any, new: Any) -> list[Any]:
    """Both values; of options and departments, only the entries that differ."""
    if not isinstance(old, dict):
        return [old, new]
    return [
        {key: value for key, value in one.items() if key not in other or other[key] != value}
        for one, other in ((old, new), (new, old))
    ]


def index_fonds(stored: bytes) -> Fonds:
    """Recreate a fonds and its departments from its `fonds.json`."""
    return StoredFonds.restore_columns(json.loads(stored))
