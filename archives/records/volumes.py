"""Making and changing volumes: each change is a new version in the store, and an event."""

from collections.abc import Iterable

import msgspec
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind
from archives.core.models import Fonds, User
from archives.core.transactions import Transaction, actor_name, exclusive
from archives.records.documents import Revision
from archives.records.models import Volume
from archives.records.storing import StoredVolumes
from infopack.model import VolumeDescription

VOLUME_MADE = EventKind("volume.made", "creation", _("Volume made"))


def ensure_volumes(fonds: Fonds, described: Iterable[VolumeDescription], actor: User | None) -> list[Volume]:
    """Call it before filing their items. A volume that exists already keeps its description."""
    volumes = []
    with exclusive() as transaction:
        for description in described:
            if (volume := fonds.volumes.filter(code=description.code).first()) is None:
                volume = Volume(fonds=fonds, described=msgspec.to_builtins(description))
                _store(transaction, volume, VOLUME_MADE, actor)
            volumes.append(volume)
    return volumes


def _store(
    transaction: Transaction, volume: Volume, kind: EventKind, actor: User | None, reason: str = ""
) -> None:
    version, at = len(volume.revisions) + 1, timezone.localtime().isoformat(timespec="seconds")
    revision = Revision(version=version, at=at, by=actor_name(actor), kind=kind.name, reason=reason)
    volume.revisions = [*volume.revisions, msgspec.to_builtins(revision)]
    volume.save()
    StoredVolumes.store(transaction, volume, actor, kind.name)
    kind.write(
        actor, fonds=volume.fonds, subject=volume.object_id, detail={"code": volume.code, "version": version}
    )
