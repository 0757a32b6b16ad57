"""What the office has decided, in plain values. Nothing here asks the database or the store."""

from dataclasses import dataclass, field
from uuid import UUID

LEVELS = ("open", "internal", "controlled", "restricted")
YEARS_KEPT = {"D10": 10, "D30": 30, "D90": 90, "Y": 10_000}


@dataclass
class Entry:
    """One record."""

    code: str
    year: int
    retention: str
    title: str
    secret: str  # in a field that no tombstone keeps
    titles: set[str]  # every one that it had, or that a package gave it
    uuid: UUID | None = None
    number: int | None = None  # of its package; a row of an imported catalogue has none
    sent_title: str = ""  # in its last package
    batches: list[UUID] = field(default_factory=list)
    state: str = "filed"
    level: str = "controlled"
    drafts: int = 1
    draft_level: str = ""
    held: bool = False
    volume: str = ""

    @property
    def has_files(self):
        return self.number is not None and self.state != "destroyed"


@dataclass
class Use:
    """The requester's leave to download a record: a direct grant, or an approved application."""

    code: str
    grant: UUID
    application: UUID | None = None
    revoked: bool = False


@dataclass
class Paper:
    """About a finished event, so its figures never change."""

    says: str
    rows: int | None = None  # numbered ones
    reader: str = "officer"
    in_store: bool = True


@dataclass
class Model:
    entries: dict[str, Entry] = field(default_factory=dict)
    uses: list[Use] = field(default_factory=list)
    papers: dict[str, Paper] = field(default_factory=dict)  # by address
    condemned: dict[UUID, list[str]] = field(default_factory=dict)  # codes, by approved appraisal
    handed_over: dict[str, tuple[str, str, str]] = field(default_factory=dict)  # by title
    rooms: dict[str, str] = field(default_factory=dict)  # where each volume's box stands, by its code
    packages: int = 0
    transfers: int = 0

    def where(self, **values):
        entries = self.entries.values()
        return [one for one in entries if all(getattr(one, name) == value for name, value in values.items())]

    def kept(self):
        return [one for one in self.entries.values() if one.state != "destroyed"]

    def running_uses(self):
        return [use for use in self.uses if not use.revoked]

    def is_granted(self, entry):
        return any(use.code == entry.code for use in self.running_uses())

    def is_held(self, entry):
        return entry.held or entry.state == "transferred" or self.is_granted(entry)

    def may_be_destroyed(self, entry):
        return entry.retention == "D10" and not self.is_held(entry)

    def to_appraise(self):
        under_way = {code for codes in self.condemned.values() for code in codes}
        return [one for one in self.where(state="filed", retention="D10") if one.code not in under_way]

    def to_destroy(self):
        return [
            appraisal
            for appraisal, codes in self.condemned.items()
            if any(self.may_be_destroyed(self.entries[code]) for code in codes)
        ]

    def to_transfer(self):
        return [one for one in self.where(state="filed", has_files=True) if one.retention in ("Y", "D30")]

    def may_find(self, reader, entry):
        if entry.state == "destroyed" or reader in ("admin", "auditor"):
            return False
        granted = reader == "requester" and self.is_granted(entry)
        return reader == "officer" or entry.level != "restricted" or granted

    def requester_may_download(self, entry, component_level):
        if self.is_granted(entry):
            return component_level != "restricted"
        return entry.level != "restricted" and (component_level or entry.level) == "open"

    def withheld_from(self, reader):
        """An officer may read a destroyed record's titles: on its tombstone, in the register and the log."""
        words = set()
        for entry in self.entries.values():
            if not self.may_find(reader, entry):
                words |= {entry.secret} if reader == "officer" else {entry.secret, *entry.titles}
        return words
