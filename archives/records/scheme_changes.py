"""Changing a fonds' scheme. No record is touched: what no longer fits stays, and is shown as such."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count

import msgspec
from django.utils.translation import gettext as _
from msgspec.structs import replace

from archives.core import offices
from archives.core.models import KEEPERS, Fonds, User
from archives.core.refusals import Refused
from archives.core.signals import category_changed
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.records.categories import OPTION, category_of, scheme_of
from infopack.categories import STANDARD, Category, Field, plain
from infopack.schemes import require_sound
from infopack.text import InputError


@contextmanager
def _changing(
    fonds: Fonds, actor: User | None, *, role_checked: bool = False
) -> Iterator[dict[str, Category]]:
    require_role(None if role_checked else actor, fonds, *KEEPERS)
    with exclusive():
        fonds.refresh_from_db()
        scheme = {category.code: category for category in scheme_of(fonds)}
        earlier, before = Fonds(options=fonds.options), dict(scheme)
        yield scheme
        changed = [category for code, category in scheme.items() if category != before.get(code)]
        for category in changed:
            require_sound(category)
            if sum(plain(one.name) == plain(category.name) for one in scheme.values()) > 1:
                raise Refused(_("There is a category “%(name)s” already.") % {"name": category.name})
        own = msgspec.json.encode([category for category in scheme.values() if category not in STANDARD])
        offices.update_fonds(fonds, actor, options={OPTION: msgspec.json.decode(own)})
        for category in changed:
            category_changed.send(Fonds, fonds=fonds, old=category_of(earlier, category.code), new=category)


def _existing(scheme: dict[str, Category], code: str) -> Category:
    if code not in scheme:
        raise Refused(_("The category %(code)s has been removed.") % {"code": code})
    return scheme[code]


def add_category(fonds: Fonds, actor: User | None, category: Category) -> None:
    """A subdivision takes over the fields that its records had from the category above."""
    with _changing(fonds, actor) as scheme:
        if category.code in scheme:
            raise Refused(_("There is a category “%(name)s” already.") % {"name": category.code})
        above = category_of(fonds, category.code)
        scheme[category.code] = _succeeding(above, replace(category, fields=category.fields or above.fields))


def change_category(fonds: Fonds, actor: User | None, code: str, **values: object) -> None:
    """Anything but its code and its fields. Codes that were given out stay as they are."""
    with _changing(fonds, actor) as scheme:
        scheme[code] = replace(_existing(scheme, code), **values)


def remove_category(fonds: Fonds, actor: User | None, code: str) -> None:
    with _changing(fonds, actor) as scheme:
        category = _existing(scheme, code)
        if any(code == standard.code for standard in STANDARD):
            raise Refused(_("A standard category cannot be removed."))
        holders = (fonds.records, fonds.volumes, fonds.prefiled)
        if any(rows.filter(category__regex=f"^{code}(·|$)").exists() for rows in holders):
            raise Refused(_("“%(name)s” has records, so it stays.") % {"name": category.name})
        del scheme[code]


def save_field(
    fonds: Fonds, actor: User | None, code: str, field: Field, position: int | None = None
) -> Field:
    """Without a key it is new. One named as a removed field was is that field again, with its values."""
    with _changing(fonds, actor) as scheme:
        category = _existing(scheme, code)
        field = replace(field, key=field.key or _key_for(category, field.label))
        keys = [one.key for one in category.fields]
        at = keys.index(field.key) if field.key in keys else len(keys)
        fields = [one for one in category.fields if one.key != field.key]
        fields.insert(at if position is None else position, field)
        scheme[code] = _succeeding(category, replace(category, fields=tuple(fields)))
    return field


def _key_for(category: Category, label: str) -> str:
    for removed in category.removed_fields:
        if plain(label) == plain(removed.label):
            return removed.key
    taken = {plain(one.key) for one in (*category.fields, *category.removed_fields)}
    name = "".join(label.split())
    return next(key for n in count(1) if plain(key := f"{name[:36]}{n}" if n > 1 else name) not in taken)


def remove_field(fonds: Fonds, actor: User | None, code: str, key: str) -> None:
    with _changing(fonds, actor) as scheme:
        category = _existing(scheme, code)
        fields = tuple(one for one in category.fields if one.key != key)
        scheme[code] = _succeeding(category, replace(category, fields=fields))


def import_scheme(fonds: Fonds, actor: User | None, categories: Sequence[Category]) -> None:
    """Each takes the place of the category with its code; the others stay. A personal field stays so."""
    with _changing(fonds, actor) as scheme:
        for category in categories:
            old = category_of(fonds, category.code)
            personal = {one.key for one in (*old.fields, *old.removed_fields) if one.personal}
            fields = tuple(
                replace(one, personal=True) if one.key in personal else one for one in category.fields
            )
            scheme[category.code] = _succeeding(old, replace(category, fields=fields))


def adopt(fonds: Fonds, actor: User | None, categories: Sequence[Category]) -> None:
    """For records that arrive: add the categories and fields that the fonds lacks, and change no other.

    No role is asked for. What would make a category unsound is left out; its values are kept all the same.
    """
    with _changing(fonds, actor, role_checked=True) as scheme:
        for category in categories:
            with suppress(InputError):
                if category.code not in scheme:
                    above = category_of(fonds, category.code)
                    is_taken = any(plain(one.name) == plain(category.name) for one in scheme.values())
                    name = category.code if is_taken else category.name
                    new = replace(
                        category, name=name, fields=above.fields, removed_fields=above.removed_fields
                    )
                    require_sound(new)
                    scheme[category.code] = new
                for field in category.fields:
                    with suppress(InputError):
                        own = scheme[category.code]
                        require_sound(wider := replace(own, fields=(*own.fields, field)))
                        scheme[category.code] = wider


def _succeeding(old: Category, new: Category) -> Category:
    """Every field that there ever was is remembered, for the values that records hold."""
    known = {one.key: one for one in (*new.removed_fields, *old.removed_fields, *old.fields)}
    present = {one.key for one in new.fields}
    return replace(new, removed_fields=tuple(one for key, one in known.items() if key not in present))
