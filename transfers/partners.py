"""What each side knows of the other. It is kept in the fonds' options, and so in the store."""

from typing import Any

import msgspec

from archives.core import offices
from archives.models import Fonds, User

_OPTION = "transfer_partner"


class Partner(msgspec.Struct, kw_only=True):
    fingerprint: str = ""  # of the other installation's authority
    first_year: int | None = None  # from which the repository expects this office's records
    empty_years: list[int] = []  # of which the office has nothing to hand over
    stated_through: int = 0  # the last year that its covers spoke of; staff have the last word on those


def partner_of(fonds: Fonds) -> Partner:
    return msgspec.convert(fonds.options.get(_OPTION, {}), Partner)


def has_partner(fonds: Fonds) -> bool:
    return _OPTION in fonds.options


def update_partner(fonds: Fonds, actor: User | None, **values: Any) -> None:
    fonds.refresh_from_db()
    offices.update_fonds(fonds, actor, options={_OPTION: msgspec.to_builtins(partner_of(fonds)) | values})
