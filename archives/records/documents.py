"""`record.json`: all that is known of a record, as its object in the store holds it.

The catalogue's rows are derived from this document and from nothing else. It is a stored format: a field
is never renamed or removed, and a new one has a default.
"""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

import msgspec
from django.db import models
from django.utils.translation import gettext_lazy as _
from msgspec import Struct

from infopack.formats.facts import FileFacts
from infopack.model import Collection, ComponentRole, Description, ExtraField, ProcessStep

DOCUMENT_PATH = "record.json"
RECORD_PREFIX = "urn:lantai:record:"


class Level(models.TextChoices):
    OPEN = "open", _("Open")
    INTERNAL = "internal", _("Internal")
    CONTROLLED = "controlled", _("Controlled")
    RESTRICTED = "restricted", _("Restricted")


class RecordState(models.TextChoices):
    FILED = "filed", _("Filed")
    TRANSFERRED = "transferred", _("Transferred")
    DESTROYED = "destroyed", _("Destroyed")


class FileKind(models.TextChoices):
    COMPONENT = "component", _("Component")
    DERIVED = "derived", _("Derived copy")
    SUPERSEDED = "superseded", _("Superseded component")
    RECEIVED = "received", _("As received")
    EVIDENCE = "evidence", _("Evidence")


class KeptFile(Struct, kw_only=True, omit_defaults=True):
    path: str  # the logical path in the object; it never changes and is never used again
    name: str
    sha256: str
    size: int
    version: int  # of the object, in which the file came
    created: str = ""
    modified: str = ""
    facts: FileFacts | None = None
    derived_from: str = ""  # the path of the original, for a derived copy
    made_by: str = ""  # tool and version, for a derived copy


class KeptComponent(Struct, kw_only=True, omit_defaults=True):
    name: str
    role: ComponentRole
    collection: Collection = Collection.ELECTRONIC
    reason: str = ""
    file: KeptFile | None = None
    level: str = ""  # overrides the record's
    extra: list[ExtraField] = []


class Revision(Struct, kw_only=True, omit_defaults=True):
    version: int
    at: str
    by: str
    kind: str  # of the log event
    reason: str = ""


class RecordDocument(Struct, kw_only=True, omit_defaults=True):
    format: int
    uuid: UUID
    fonds: UUID
    filed_at: str
    description: Description
    profile: str = ""  # the dialect it was filed in; empty for a row of an old catalogue
    batch: UUID | None = None
    listed_in: str = ""  # the object of the imported catalogue that it came from
    state: str = "filed"
    level: str = "controlled"
    paper_location: str = ""
    process: list[ProcessStep] = []
    components: list[KeptComponent] = []
    superseded: list[KeptComponent] = []
    received: list[KeptFile] = []
    evidence: list[KeptFile] = []
    derived: list[KeptFile] = []
    revisions: list[Revision] = []
    annotations: dict[str, Any] = {}  # one key a feature, such as `schedule` or `transfer`

    @property
    def object_id(self) -> str:
        return f"{RECORD_PREFIX}{self.uuid}"

    @property
    def version(self) -> int:
        """The object's head; 0 while the record is only a row of an imported catalogue."""
        return self.revisions[-1].version if self.revisions else 0

    @property
    def pages(self) -> int | None:
        """As described, or else as counted in its files."""
        counted = (part.file.facts.pages for part in self.components if part.file and part.file.facts)
        return self.description.pages or sum(filter(None, counted)) or None

    def kept_files(self) -> Iterator[tuple[FileKind, KeptFile, KeptComponent | None]]:
        """Every file, with the component that it is or was derived from."""
        component_at = {}
        for kind, components in (
            (FileKind.COMPONENT, self.components),
            (FileKind.SUPERSEDED, self.superseded),
        ):
            for component in components:
                if component.file:
                    component_at[component.file.path] = component
                    yield kind, component.file, component
        current = {component.file.path for component in self.components if component.file}
        for file in self.derived:
            kind = FileKind.DERIVED if file.derived_from in current else FileKind.SUPERSEDED
            yield kind, file, component_at.get(file.derived_from)
        for kind, files in ((FileKind.RECEIVED, self.received), (FileKind.EVIDENCE, self.evidence)):
            for file in files:
                yield kind, file, None

    def encode(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self), indent=1)


def decode_document(data: bytes | str) -> RecordDocument:
    return msgspec.json.decode(data, type=RecordDocument)
