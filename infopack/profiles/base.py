"""What a dialect provides: a way to recognise it, a reader, its numbered rules and a writer.

`validate` calls `recognise` and `survey` in the caller's process, `read` and the package checks in a
worker for each parcel, and the batch checks last. It refuses classified records, scans for viruses and
finds repeated codes by itself, under the rule numbers that the profile names.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from enum import IntEnum, StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from infopack.checks.rules import RuleBook
from infopack.containers import Entry, Listing
from infopack.findings import Finding, RuleInfo
from infopack.model import Description, Manifest, Package, PackageFile
from infopack.options import Options
from infopack.report import RecordResult
from infopack.retention import LONG_TERM, PERMANENT
from infopack.text import Text

if TYPE_CHECKING:
    from infopack.checks.examiner import Examiner

LEVEL_FIELD = "移交时利用级别"  # the extra field in which a record or a component states its access level
VOLUME_FIELD = "volume"  # of a `Need` that is mended in the record's volume, or by giving it one


class Purpose(StrEnum):
    FILING = "filing"
    TRANSFER = "transfer"


class Match(IntEnum):
    """How sure a profile is that a delivery is in its dialect. The surest profile gets it."""

    NONE = 0
    GUESS = 1  # only names suggest it
    PACKAGES = 2  # packages of this dialect, without their manifest
    PACKAGE = 3  # the delivery is itself one package
    BATCH = 4  # a manifest of this dialect
    EXACT = 5  # a manifest, and what tells this dialect from a sibling with the same one


class Delivery(Struct, kw_only=True):
    """What was handed in: a folder or, if `archive` is set, that ZIP."""

    name: str
    listing: Listing
    archive: Entry | None = None


class Parcel(Struct, kw_only=True):
    """The files of one record, as sent to a worker. `claims` is whatever the manifest says of it."""

    name: str
    entries: list[Entry]
    code: str = ""  # shown if the package cannot be read
    claims: Any = None

    @property
    def size(self) -> int:
        return sum(entry.size for entry in self.entries)


class Batch(Struct, kw_only=True):
    """What batch checks get; a profile subclasses it. `records` is filled in, one for each parcel."""

    name: str
    options: Options
    parcels: list[Parcel] = []
    manifest: Manifest | None = None
    records: list[RecordResult] = []


class Reading(Struct, kw_only=True):
    """What package checks get; a profile subclasses it. `package` is None if no model could be made."""

    package: Package | None = None


class Question(Struct, kw_only=True, frozen=True):
    """Something that a writer wants to know once a transfer. The answer is in `Manifest.extra`, by `key`."""

    key: str
    label: Text
    choices: tuple[str, ...] = ()
    default: str = ""
    required: bool = False


class Need(Struct, kw_only=True):
    """Something that a profile demands and a record lacks. `field` or `convert` says what mends it."""

    message: Text
    field: str = ""  # an attribute of `Description`, or else the key of one of its extra fields
    label: str = ""  # of that field, in the regulation's words
    convert: str = ""  # the SHA-256 of a component's file, which needs a PDF in `Component.converted`
    blocks: bool = True


class Profile(ABC):
    """A module or package in `infopack.profiles` offers its instances in a list named `PROFILES`."""

    name: str
    title: Text
    purpose: Purpose
    rulebook: RuleBook
    structure_rule: str  # a container that cannot be read, a limit, a crash
    safety_rule: str  # a classified record, a link, a path that leaves its container
    duplicate_rule: str
    code_rule: str
    scan_rule: str
    categories: frozenset[str] = frozenset()  # those that it can carry; empty for all
    retentions: tuple[str, ...] = (PERMANENT, "D30", LONG_TERM)  # those that go to the repository
    questions: tuple[Question, ...] = ()
    carries_paper: bool = False  # it lists entries that were not scanned, and wants two-layer PDFs
    coded_at_filing: bool = False  # a record may come without a code, and is then given one
    # How messages name these three fields.
    code_label: Text = Text("档号（DH）", "DH (archival code)")
    identifier_label: Text = Text("电子文件号（DZWJH）", "DZWJH (identifier)")
    fonds_label: Text = Text("全宗号（QZH）", "QZH (fonds)")

    @property
    def rules(self) -> list[RuleInfo]:
        return self.rulebook.rules

    def needs(self, package: Package) -> list[Need]:
        """What keeps `write` from making a valid package of this record. Opens no file."""
        return []

    def scans_to_bind(self, package: Package) -> list[PackageFile]:
        """The files of which `write` wants one two-layer PDF, in `Package.scans_pdf`."""
        return []

    def reconcile(self, batch: Batch, package: Package | None) -> list[Finding]:
        """A record's findings that need both it and the batch. Called for each parcel, in order."""
        return []

    def code_in_transfer(self, description: Description, department_number: int) -> str:
        """The record's code in this profile's pattern, which may number the office's departments."""
        return description.code

    @abstractmethod
    def recognise(self, delivery: Delivery, options: Options) -> Match:
        """Judge by names, and by as little content as will do."""

    @abstractmethod
    def survey(self, delivery: Delivery, options: Options) -> Batch:
        """Read the manifest and divide the files into parcels. InputError fails the whole batch."""

    @abstractmethod
    def read(self, parcel: Parcel, examiner: "Examiner") -> Reading:
        """Read one record, passing each file to the examiner. InputError fails it without further checks."""

    @abstractmethod
    def write(self, packages: Iterable[Package], manifest: Manifest, out: Path, **options: Any) -> Path:
        """Write a batch into the folder `out`, one package at a time, and return what `validate` takes."""
