"""Volumes as objects in the store, and back. `volume.json` is a stored format."""

from archives.core.stored import StoredKind
from archives.records.models.volumes import VOLUME_PREFIX, Volume


class StoredVolumes(StoredKind[Volume]):
    model, prefix, path = Volume, VOLUME_PREFIX, "volume.json"
    columns = audited = ("fonds", "described", "revisions")
    before_records = True
