"""What a batch brings beside its records: their volumes, and categories or fields that the fonds lacks."""

from collections.abc import Iterable
from contextlib import suppress

from infopack.schemes import require_sound
from msgspec.structs import replace

from archives.core.models import Fonds, User
from archives.records.categories import scheme_of
from archives.records.scheme_changes import import_scheme
from archives.records.volumes import ensure_volumes
from infopack.categories import Category, plain
from infopack.model import Package
from infopack.profiles.extension_fields import category_in
from infopack.text import InputError


def make_volumes(fonds: Fonds, packages: Iterable[Package], actor: User | None) -> None:
    """In the turn that files them, before their rows are written. What a volume lacks it has from an item."""
    volumes = []
    for package in packages:
        if volume := package.volume:
            lacking = (name for name in ("category", "year", "retention") if not getattr(volume, name))
            volumes.append(replace(volume, **{name: getattr(package.description, name) for name in lacking}))
    if volumes:
        ensure_volumes(fonds, volumes, actor)


def adopt_categories(fonds: Fonds, packages: Iterable[Package]) -> None:
    """In the same turn, after the rows are written, so that their values are indexed."""
    for sent in filter(None, map(category_in, {package.scheme: package for package in packages}.values())):
        fonds.refresh_from_db()
        scheme = scheme_of(fonds)
        if (category := _adopted(sent, scheme)) not in scheme:
            import_scheme(fonds, None, [category])


def _adopted(sent: Category, scheme: list[Category]) -> Category:
    """A sender only adds: what the fonds has named, changed or removed stays so."""
    own = next((one for one in scheme if one.code == sent.code), None)
    if own is None:
        is_taken = any(plain(one.name) == plain(sent.name) for one in scheme)
        return replace(sent, name=f"{sent.name}（{sent.code}）"[-40:]) if is_taken else sent
    for field in sent.fields:
        with suppress(InputError):  # it has that field, or another by that name
            require_sound(wider := replace(own, fields=(*own.fields, replace(field, required=False))))
            own = wider
    return own
