"""Linking entries that were imported as unrelated rows into volumes."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field

import msgspec
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds, User
from archives.records import volumes
from archives.records.documents import Level, decode_document
from archives.records.holds import standing_holds
from archives.records.large_changes import large_change, require_unchanged
from archives.records.models import HoldKind, Record, Volume
from archives.records.revisions import Draft
from archives.workbench.volumes.codes import kept_columns, named_volume
from infopack.codes import sort_key
from infopack.model import Description, VolumeDescription
from infopack.progress import Progress, unwatched
from infopack.tables.catalogue_columns import IMPORTED
from infopack.tables.catalogue_values import loose_key, split_code

_FROM_COLUMNS = ("remarks", "compiled_by", "checked_by", "compiled_on")


@dataclass
class Proposal:
    """A volume, and the records that would be linked to it."""

    description: VolumeDescription
    held: Volume | None = None
    heading: str = ""  # the code of the row that describes the volume
    records: dict[int, str] = field(default_factory=dict)  # their codes, by id

    @property
    def items(self) -> list[str]:
        return [code for code in self.records.values() if code != self.heading]

    @property
    def source(self) -> str:
        if self.held:
            return str(_("It exists already"))
        return str(
            _("Its own row") if self.heading and self.description.title else _("None: give it a title later")
        )


def propose(fonds: Fonds, prefix: str = "") -> list[Proposal]:
    """Left out are records in a transfer, and those that were once taken out of a volume."""
    frozen = standing_holds().filter(kind=HoldKind.TRANSFER).values("record")
    loose = fonds.records.kept().filter(volume=None, code__startswith=prefix).exclude(pk__in=frozen)
    held = {loose_key(volume.code): volume for volume in fonds.volumes.all()}
    gone = {loose_key(volume.code) for volume in Volume.objects.destroyed().filter(fonds=fonds)}
    parents = Counter(loose_key(split_code(code)[0]) for code in loose.values_list("code", flat=True))
    listed = {
        loose_key(code): code for code in loose.values_list("code", flat=True) if parents[loose_key(code)]
    }
    found: dict[str, Proposal] = {}
    for pk, level, internal, text in loose.values_list(
        "pk", "level", "marked_internal", "document_json"
    ).iterator():
        document = decode_document(text)
        if any(revision.kind == volumes.ITEMS_TAKEN_OUT.name for revision in document.revisions):
            continue
        row = msgspec.structs.replace(document.description, fonds=fonds.code)
        own, parent = loose_key(row.code), loose_key(split_code(row.code)[0])
        code = named_volume(row) or (row.code if own in held or own in listed else "")
        code = code or (split_code(row.code)[0] if parent in held or parent in listed else "")
        if not code or (key := loose_key(code)) in gone:
            continue
        if key not in found:
            volume = held.get(key)
            like_it = VolumeDescription(
                code=code, category=row.category, year=row.year, retention=row.retention
            )
            found[key] = Proposal(volume.description if volume else like_it, volume)
        proposal = found[key]
        proposal.records[pk] = row.code
        if own == key:
            proposal.heading = row.code
            if not proposal.held:
                # Whoever finds one item sees the volume's title, so a hidden row does not lend its own.
                hidden = level == Level.RESTRICTED or internal
                proposal.description = VolumeDescription(code=row.code) if hidden else _described_by(row)
    return sorted(found.values(), key=lambda one: sort_key(one.description.code))


def _described_by(row: Description) -> VolumeDescription:
    kept = kept_columns(row.extra)
    alike = ("code", "title", "category", "year", "retention", "department", "author", "secrecy", "note")
    return VolumeDescription(
        **{name: getattr(row, name) for name in alike},
        **{name: kept.get(name, "") for name in _FROM_COLUMNS},  # type: ignore[arg-type]
        extra=[one for one in row.extra if IMPORTED.field_of(one.key) not in _FROM_COLUMNS],
    )


def digest_of(proposals: list[Proposal]) -> str:
    """Changes with whatever a preview shows."""
    return hashlib.sha256(
        msgspec.json.encode([(one.description, one.records) for one in proposals])
    ).hexdigest()


def link(
    fonds: Fonds, prefix: str, previewed: str, actor: User | None, progress: Progress = unwatched
) -> int:
    """All that the preview with this digest showed, or nothing. Returns the number of volumes."""
    proposals = propose(fonds, prefix)
    require_unchanged(previewed, digest_of(proposals))
    codes = {pk: one.description.code for one in proposals for pk in one.records}

    def edit(record: Record, draft: Draft) -> None:
        description = draft.document.description
        require_unchanged(None, record.volume_id)
        description.volume = draft.detail["volume"] = codes[record.pk]
        if number := kept_columns(description.extra).get("page_number"):
            description.page_number = number
            description.extra = [
                one for one in description.extra if IMPORTED.field_of(one.key) != "page_number"
            ]

    with large_change(actor) as change:
        change.revise(list(codes), volumes.ITEMS_PUT_IN, edit, progress=progress)
        with change.turn() as transaction:
            known = set(fonds.volumes.values_list("code", flat=True))
            made = volumes.ensure_volumes(fonds, [one.description for one in proposals], actor)
            for volume, proposal in zip(made, proposals, strict=True):
                if volume.code in known:
                    volumes.store_version(
                        transaction, volume, volumes.ITEMS_PUT_IN, actor, records=proposal.items
                    )
    return len(proposals)
