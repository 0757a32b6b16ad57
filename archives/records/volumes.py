"""Making and changing volumes: each change is a new version in the store, and an event."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind
from archives.core.models import Fonds, User
from archives.core.refusals import Refused
from archives.core.transactions import Transaction, actor_name, exclusive
from archives.records.documents import Revision
from archives.records.large_changes import large_change, require_unchanged
from archives.records.models import Record, Volume
from archives.records.revisions import Draft
from archives.records.storing import StoredVolumes
from infopack.model import VolumeDescription

VOLUME_MADE = EventKind("volume.made", "creation", _("Volume made"))
VOLUME_CORRECTED = EventKind("volume.corrected", "metadata modification", _("Volume corrected"))
VOLUME_VIEWED = EventKind("volume.viewed", "displaying", _("Volume viewed"))
VOLUME_DESTROYED = EventKind("volume.destroyed", "deletion", _("Volume destroyed with its last item"))
ITEMS_PUT_IN = EventKind("volume.items_put_in", "metadata modification", _("Put into the volume"))
ITEMS_TAKEN_OUT = EventKind("volume.items_taken_out", "metadata modification", _("Taken out of the volume"))
MOST_AT_ONCE = 2000
_ON_A_TOMBSTONE = ("code", "title", "category", "year", "retention", "department", "author")


def ensure_volumes(fonds: Fonds, described: Iterable[VolumeDescription], actor: User | None) -> list[Volume]:
    """Call it before filing their items. A volume that exists already keeps its description."""
    volumes = []
    with exclusive() as transaction:
        for description in described:
            if (volume := fonds.volumes.filter(code=description.code).first()) is None:
                volume = Volume(fonds=fonds, described=msgspec.to_builtins(description))
                store_version(transaction, volume, VOLUME_MADE, actor)
            volumes.append(volume)
    return volumes


def make_volume(fonds: Fonds, description: VolumeDescription, actor: User | None) -> Volume:
    with exclusive():
        _refuse_if_taken(fonds, description.code)
        return ensure_volumes(fonds, [description], actor)[0]


def correct_volume(volume: Volume, actor: User | None, reason: str, values: Mapping[str, Any]) -> None:
    """`values` are fields of the description, in normal form."""
    with exclusive() as transaction:
        volume.refresh_from_db()
        _refuse_if_destroyed(volume)
        old = volume.description
        changes = {
            name: [getattr(old, name), new] for name, new in values.items() if new != getattr(old, name)
        }
        if not changes:
            raise Refused(gettext("Nothing differs from what is filed. Change a value, or cancel."))
        if "code" in changes:
            if volume.items.exists():
                raise Refused(gettext("Its items name the volume by its code. Take them out to change it."))
            _refuse_if_taken(volume.fonds, values["code"])
        volume.described = msgspec.to_builtins(msgspec.structs.replace(old, **values))
        store_version(transaction, volume, VOLUME_CORRECTED, actor, reason, changes=changes)


def put_in(volume: Volume, records: QuerySet[Record], actor: User | None, reason: str = "") -> int:
    """The caller has asked the gate. Returns how many were not in it before."""
    _refuse_if_destroyed(volume)
    if foreign := records.exclude(fonds=volume.fonds).first():
        raise Refused(gettext("%(code)s belongs to another fonds than the volume.") % {"code": foreign.code})
    return _move(volume, records, volume.code, ITEMS_PUT_IN, actor, reason)


def take_out(volume: Volume, records: QuerySet[Record], actor: User | None, reason: str) -> int:
    return _move(volume, records.filter(volume=volume), "", ITEMS_TAKEN_OUT, actor, reason)


def _move(
    volume: Volume, records: QuerySet[Record], to: str, kind: EventKind, actor: User | None, reason: str
) -> int:
    if records.count() > MOST_AT_ONCE:
        raise Refused(gettext("Select at most %(most)d records.") % {"most": MOST_AT_ONCE})
    code, moved = volume.code, []

    def edit(record: Record, draft: Draft) -> bool:
        description = draft.document.description
        if description.volume == to:
            return False
        if description.volume not in ("", code) and record.volume_id:
            message = gettext("%(code)s is in the volume %(volume)s. Take it out of that first.")
            raise Refused(message % {"code": record.code, "volume": description.volume})
        description.volume, description.page_number = to, description.page_number if to else ""
        draft.detail["volume"] = code
        moved.append(record.code)
        return True

    with large_change(actor) as change:
        if change.revise(records, kind, edit, reason):
            with change.turn() as transaction:
                volume.refresh_from_db()
                require_unchanged(code, volume.code)
                store_version(transaction, volume, kind, actor, reason, records=moved)
    return len(moved)


def bare(description: VolumeDescription) -> VolumeDescription:
    """What names a volume, and says nothing of its items."""
    return VolumeDescription(**{name: getattr(description, name) for name in _ON_A_TOMBSTONE})


def reduce_to_tombstone(volume: Volume, actor: User | None) -> None:
    """The row alone. The caller replaces the object with all its versions, in the same turn."""
    volume.described, volume.revisions = msgspec.to_builtins(bare(volume.description)), []
    _note_version(volume, VOLUME_DESTROYED, actor, "")


def store_version(
    transaction: Transaction,
    volume: Volume,
    kind: EventKind,
    actor: User | None,
    reason: str = "",
    **detail: Any,
) -> None:
    _note_version(volume, kind, actor, reason, **detail)
    StoredVolumes.store(transaction, volume, actor, kind.name)


def _note_version(volume: Volume, kind: EventKind, actor: User | None, reason: str, **detail: Any) -> None:
    version, at = len(volume.revisions) + 1, timezone.localtime().isoformat(timespec="seconds")
    revision = Revision(version=version, at=at, by=actor_name(actor), kind=kind.name, reason=reason)
    volume.revisions = [*volume.revisions, msgspec.to_builtins(revision)]
    volume.save()
    detail |= {"code": volume.code, "version": version} | ({"reason": reason} if reason else {})
    kind.write(actor, fonds=volume.fonds, subject=volume.object_id, detail=detail)


def _refuse_if_taken(fonds: Fonds, code: str) -> None:
    if fonds.volumes.filter(code=code).exists():
        raise Refused(gettext("Another volume already has the archival code %(code)s.") % {"code": code})


def _refuse_if_destroyed(volume: Volume) -> None:
    if Volume.objects.destroyed().filter(pk=volume.pk).exists():
        raise Refused(gettext("%(code)s has been destroyed.") % {"code": volume.code})
