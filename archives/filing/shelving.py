"""What a batch brings beside its records: their volumes, and categories or fields that the fonds lacks."""

from collections.abc import Iterable

from msgspec.structs import replace

from archives.core.models import Fonds, User
from archives.records.scheme_changes import adopt
from archives.records.volumes import ensure_volumes
from infopack.model import Package
from infopack.profiles.extension_fields import category_in


def make_volumes(fonds: Fonds, packages: Iterable[Package], actor: User | None) -> None:
    """In the turn that files them, before their rows are written. What a volume lacks it has from an item."""
    volumes = []
    for package in packages:
        if volume := package.volume:
            lacking = (name for name in ("category", "year", "retention") if not getattr(volume, name))
            volumes.append(replace(volume, **{name: getattr(package.description, name) for name in lacking}))
    if volumes:
        ensure_volumes(fonds, volumes, actor)


def adopt_categories(fonds: Fonds, packages: Iterable[Package], actor: User | None) -> None:
    """In the same turn, after the rows are written, so that their values are indexed."""
    if sent := [category for category in dict.fromkeys(map(category_in, packages)) if category]:
        adopt(fonds, actor, sent)
