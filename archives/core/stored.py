"""Everything but records that has an object in the store: writing it from its row, and its row from it.

A feature declares a subclass of `StoredKind` in its `storing` module. The rebuild and the audit do the rest.
"""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, ClassVar, Generic, TypeVar

import msgspec
from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import IntegrityError
from django.db.models import Model, Q

from archives.core import vault
from archives.core.models import User
from archives.core.store import NotStored, StoreDamaged, StoreError
from archives.core.store.expectation import sound_inventory
from archives.core.store.layout import object_key
from archives.core.transactions import Files, Transaction, exclusive
from infopack.digests import digest_stream
from pagekit.features import feature_modules

Row = TypeVar("Row", bound=Model)
Data = dict[str, Any]
UNRESTORABLE = (
    StoreError,
    OSError,
    ValueError,
    KeyError,
    IntegrityError,
    ObjectDoesNotExist,
    ValidationError,
)
"""What restoring raises for an object that is damaged, or whose row has no place in the database."""


def encode(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value, enc_hook=str), indent=1)


class StoredObject:
    """The newest version of an object. It gives out only bytes that match the inventory."""

    def __init__(self, object_id: str) -> None:
        self.store = vault.store()
        head = sound_inventory(self.store.storage, object_key(object_id))
        # An earlier version would undo whatever was decided since.
        if head is None or self.store.storage.exists(f"{head.key}/v{head.inventory.head + 1}"):
            raise StoreDamaged(f"{object_id} has no sound inventory")
        self.inventory = head.inventory

    def lines(self, path: str) -> Iterator[bytes]:
        """The whole file is verified before its first line is given, however long it is."""
        inventory = self.inventory
        if (digest := inventory.state().get(path)) is None:
            raise NotStored(f"{inventory.id} has no file {path}")
        source = self.store.content(inventory.id, inventory.content_path(digest))
        with source.open() as stream:
            if digest_stream(stream, [inventory.algorithm])[inventory.algorithm] != digest:
                raise StoreDamaged(f"{path} of {inventory.id} differs from its digest")
        with source.open() as stream:
            yield from stream

    def read(self, path: str) -> bytes:
        return b"".join(self.lines(path))

    def json(self, path: str) -> Any:
        return json.loads(self.read(path))


class StoredKind(Generic[Row]):
    """For a model with a `uuid` and an `object_id`. What is written is a stored format."""

    model: type[Row]
    prefix: ClassVar[str]
    path: ClassVar[str]
    columns: ClassVar[Sequence[str]]
    """A link is stored as its row's uuid, or a user's name. A column that an object lacks keeps its value."""
    stored_when: ClassVar[Q] = Q()
    """The rows whose object the audit misses if it is gone."""
    audited: ClassVar[Sequence[str]] = ()
    """The keys in which a row is never ahead of its object, so that a difference is damage."""
    before_records: ClassVar[bool] = False

    @classmethod
    def describe(cls, row: Row) -> Data:
        """Extend it with keys for what is no column."""
        values = {name: getattr(row, name) for name in ("uuid", *cls.columns)}
        return {"format": 1} | {name: cls._stored_value(name, value) for name, value in values.items()}

    @classmethod
    def files(cls, row: Row) -> Files:
        """Extend it with further files."""
        return {cls.path: encode(cls.describe(row))}

    @classmethod
    def restore_parts(cls, row: Row, data: Data, stored: StoredObject) -> None:
        """Bring back what `describe` and `files` were extended with."""

    @classmethod
    def store(cls, transaction: Transaction, row: Row, actor: User | None, message: str) -> None:
        transaction.stage(row.object_id, cls.files(row), message=message, actor=actor)  # type: ignore[attr-defined]

    @classmethod
    def restore(cls, object_id: str) -> Row:
        """All or nothing. Read in the writer's turn, so that no change made meanwhile is overwritten."""
        with exclusive():
            stored = StoredObject(object_id)
            data = stored.json(cls.path)
            cls.restore_parts(row := cls.restore_columns(data), data, stored)
        return row

    @classmethod
    def restore_columns(cls, data: Data) -> Row:
        rows = cls.model._default_manager
        values = {name: cls._column_value(name, data[name]) for name in cls.columns if name in data}
        row, _created = rows.update_or_create(uuid=data["uuid"], defaults=values)
        rows.filter(pk=row.pk).update(**values)  # saving has stamped the `auto_now_add` ones
        row.refresh_from_db()
        return row

    @classmethod
    def restore_all(cls) -> None:
        for object_id in vault.store().object_ids(cls.prefix):
            cls.restore(object_id)

    @classmethod
    def differing(cls, stored: bytes) -> list[str] | None:
        """The keys in which the row differs from the file at `path`; `None` if there is no row."""
        data = json.loads(stored)
        if (row := cls.model._default_manager.filter(uuid=data["uuid"]).first()) is None:
            return None
        now = json.loads(encode(cls.describe(row))) if cls.audited else {}
        return [key for key in cls.audited if key in data and not _agrees(now[key], data[key])]

    @classmethod
    def expected_ids(cls) -> Iterator[str]:
        uuids = cls.model._default_manager.filter(cls.stored_when).values_list("uuid", flat=True)
        return (f"{cls.prefix}{uuid}" for uuid in uuids.iterator())

    @classmethod
    def _stored_value(cls, name: str, value: Any) -> Any:
        if (linked := cls.model._meta.get_field(name).related_model) is User:
            return value.username if value else ""
        return value.uuid if linked and value else value

    @classmethod
    def _column_value(cls, name: str, value: Any) -> Any:
        field: Any = cls.model._meta.get_field(name)
        if field.related_model is None:
            return value
        key = "username" if field.related_model is User else "uuid"
        rows = field.related_model._default_manager.filter(**{key: value})
        return rows.first() if field.null else rows.get()


def _agrees(now: Any, stored: Any) -> bool:
    """The entries of a list may have gained keys since they were stored."""
    if not (isinstance(now, list) and isinstance(stored, list) and len(now) == len(stored)):
        return bool(now == stored)
    return all(
        old.items() <= new.items() if isinstance(old, dict) and isinstance(new, dict) else old == new
        for new, old in zip(now, stored, strict=True)
    )


@cache
def stored_kinds() -> list[type[StoredKind[Any]]]:
    list(feature_modules("storing"))
    return StoredKind.__subclasses__()


def kind_of(object_id: str) -> type[StoredKind[Any]] | None:
    return next((kind for kind in stored_kinds() if object_id.startswith(kind.prefix)), None)
