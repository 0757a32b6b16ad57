"""Imports an existing catalogue, with its scans: all of it or nothing, and never a record twice."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from django.utils.translation import gettext as _
from msgspec.structs import asdict, replace

from archives.core import departments
from archives.core.models import KEEPERS, Fonds, User
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.records import numbering
from archives.records.categories import scheme_of
from archives.records.documents import RecordState, decode_document
from archives.records.indexing import CHUNK
from archives.records.large_changes import large_change, require_unchanged
from archives.records.listed_records import stage_listed_records
from archives.records.volume_contents import STANDS_FOR_VOLUME
from archives.records.volumes import correct_volume, ensure_volumes
from archives.workbench.catalogues import events
from archives.workbench.catalogues.comparing import completed, item_difference, volume_difference
from archives.workbench.catalogues.scans import Scans, add_scans, find_scans
from infopack.categories import find_category
from infopack.model import Description, VolumeDescription
from infopack.progress import Progress, chunks, unwatched
from infopack.sources import FileSource
from infopack.tables.catalogue import Catalogue, Setting, read_catalogue
from infopack.tables.catalogue_fields import named_category
from infopack.tables.catalogue_tables import TableFile
from infopack.tables.rows import RowNote
from infopack.text import InputError, Text

_RESERVED = Text(
    "档号“{code}”已编给预归档或待归档的另一件文件。请改正此行，或先为那件文件重新编号",
    "“{code}” was given to a document that awaits filing. Correct the row, or number that document again",
)
_NOT_LINKED = Text(
    "“{code}”已在库中，但不在案卷“{volume}”内。导入不改变已有条目所在的案卷，请在档案列表中将其归入案卷。",
    "“{code}” is already held, but not in the volume “{volume}”. An import moves no record; put it into "
    "the volume from the list of records.",
)
_NO_CATEGORY = Text(
    "没有门类“{found}”。可用的有：{known}", "There is no category “{found}”. There are: {known}"
)


@dataclass
class Plan:
    """What an import would do. It may be carried out only if there are no `problems`."""

    fonds: Fonds
    path: Path | None
    name: str
    catalogue: Catalogue
    new: list[Description] = field(default_factory=list)
    scans: Scans = field(default_factory=Scans)
    destroyed: set[str] = field(default_factory=set)  # codes; a file that describes any is not kept
    new_volumes: list[VolumeDescription] = field(default_factory=list)
    completed_volumes: list[tuple[VolumeDescription, VolumeDescription]] = field(default_factory=list)

    @property
    def problems(self) -> list[RowNote]:
        return self.catalogue.problems + self.scans.problems

    @property
    def notices(self) -> list[RowNote]:
        return self.scans.notices + self.catalogue.notices

    @property
    def counts(self) -> dict[str, int]:
        return {
            "new": len(self.new),
            "held": len(self.catalogue.entries) - len(self.new),
            "scans": self.scan_count,
            "new_volumes": len(self.new_volumes),
            "completed_volumes": len(self.completed_volumes),
        }

    @property
    def scan_count(self) -> int:
        return sum(map(len, self.scans.files.values()))


def plan_import(
    fonds: Fonds,
    path: Path | None,
    name: str,
    actor: User | None,
    scans: Path | None = None,
    volumes: TableFile | None = None,
    category: str = "",
) -> Plan:
    """Read the file at `path`, which its user knows as `name`, and compare it with the holdings.

    Without a file, the scans are for any records that are held.
    """
    require_role(actor, fonds, *KEEPERS)
    if path is None:
        return Plan(
            fonds, None, name, Catalogue(), scans=find_scans(fonds, scans, None) if scans else Scans()
        )
    plan = Plan(fonds, path, name, read_catalogue(path, fonds.code, volumes, _setting(fonds, category), name))
    if plan.catalogue.classified:
        events.IMPORT_REFUSED.write(
            actor, fonds=fonds, failed=True, detail={"rows": plan.catalogue.classified}
        )
    _compare_items(plan)
    _compare_volumes(plan)
    if scans:
        rows = [
            one.description for one in plan.catalogue.entries if one.description.code not in plan.destroyed
        ]
        codes = [one.code for one in rows] + [one.code for v in plan.catalogue.volumes for one in v.others]
        plan.scans = find_scans(fonds, scans, codes, rows)
    return plan


def _setting(fonds: Fonds, category: str) -> Setting:
    def items_in(volumes: list[str]) -> Iterator[Description]:
        for part in chunks(volumes, CHUNK):
            items = fonds.records.kept().filter(volume__code__in=part).exclude(STANDS_FOR_VOLUME).order_by()
            for document in map(decode_document, items.values_list("document_json", flat=True)):
                yield replace(document.description, pages=document.pages)

    scheme = scheme_of(fonds)
    code = category and named_category(scheme, category)
    if code and not find_category(scheme, code):
        known = "、".join(f"{one.code}（{one.name}）" for one in scheme)
        raise InputError(_NO_CATEGORY.format(found=category, known=known))
    volumes = [volume.description for volume in fonds.volumes.only("described")]
    return Setting(scheme, code, volumes, items_in, _department_codes(fonds))


def _department_codes(fonds: Fonds) -> dict[str, str]:
    """By name. A name that stands in held codes stays, or their catalogue would be imported a second time."""
    names = set(fonds.departments.exclude(name="").values_list("name", flat=True))
    return {
        name: found.code
        for name in names
        if (found := departments.find_department(fonds, name))
        and not (
            name in fonds.department_aliases and fonds.records.filter(code__contains=f"-{name}-").exists()
        )
    }


def _compare_items(plan: Plan) -> None:
    catalogue, reserved = plan.catalogue, numbering.reserved_codes(plan.fonds)
    for chunk in chunks(catalogue.entries, CHUNK):
        rows = plan.fonds.records.filter(code__in=[entry.description.code for entry in chunk]).order_by()
        held = dict(rows.values_list("code", "document_json"))
        for entry in chunk:
            row = entry.description
            if row.code not in held:
                plan.new.append(row)
                if row.code in reserved:
                    catalogue.problems.append(RowNote(entry.row.place, _RESERVED.format(code=row.code)))
                continue
            document = decode_document(held[row.code])
            if document.state == RecordState.DESTROYED:
                plan.destroyed.add(row.code)
            elif difference := item_difference(document, row, entry.inherited):
                catalogue.problems.append(RowNote(entry.row.place, difference))
            elif row.volume not in ("", document.description.volume):
                notice = _NOT_LINKED.format(code=row.code, volume=row.volume)
                catalogue.notices.append(RowNote(entry.row.place, notice))


def _compare_volumes(plan: Plan) -> None:
    """A volume that only its items name is made only with a new item."""
    named = {description.volume for description in plan.new}
    gone = set(plan.fonds.volumes.destroyed().values_list("code", flat=True))
    for volume in plan.catalogue.volumes:
        row = volume.description
        if row.code in gone:
            plan.destroyed.add(row.code)
        elif not volume.held:
            if volume.listed or row.code in named:
                plan.new_volumes.append(row)
        elif difference := volume_difference(volume.held, row):
            plan.catalogue.problems.append(RowNote(volume.place, difference))
        elif (whole := completed(volume.held, row)) != volume.held:
            plan.completed_volumes.append((volume.held, whole))


def carry_out(
    plan: Plan,
    actor: User | None,
    progress: Progress | None = None,
    scan_attestation: str = "",
    conclude: Callable[[], None] | None = None,
) -> None:
    """`conclude` is called in the turn that commits the import."""
    if plan.problems:
        raise Refused(_("Nothing was imported. Correct these rows of %(name)s.") % {"name": plan.name})
    attestation = scan_attestation.strip()
    if plan.scans.need_attestation and not attestation:
        raise Refused(
            _("No virus scanner checked these files. Scan them with another program, and say which.")
        )
    fonds, scans, report = plan.fonds, plan.scans, progress or unwatched
    codes, total = {description.code for description in plan.new}, len(plan.new) + len(scans.files)
    source = plan.catalogue.items_from
    ids = fonds.records.values_list("pk", flat=True)
    with large_change(actor) as change:
        drafts = stage_listed_records(
            change,
            fonds,
            plan.new,
            name=source.name if source else plan.name,
            original=None if plan.destroyed or not source else FileSource(str(source.path.absolute())),
            revised=scans.files,
            progress=lambda done, _rows: report(done, total),
        )
        for draft in drafts.values():
            add_scans(draft, scans, attestation)
            draft.close(events.SCANS_ATTACHED, actor)
        done = len(plan.new) + len(drafts)
        change.add(drafts.values(), len(drafts), progress=lambda n, _all: report(len(plan.new) + n, total))
        change.revise(
            [pk for part in chunks(sorted(scans.files.keys() - codes)) for pk in ids.filter(code__in=part)],
            events.SCANS_ATTACHED,
            lambda _record, draft: add_scans(draft, scans, attestation),
            progress=lambda n, _all: report(done + n, total),
        )
        with change.turn():
            if codes & numbering.reserved_codes(fonds):
                raise Refused(
                    _("Some of these records were added meanwhile. Nothing was imported; try again.")
                )
            _write_volumes(plan, actor)
            departments.recognise(fonds, (description.department for description in plan.new), actor)
            if conclude:
                conclude()


def _write_volumes(plan: Plan, actor: User | None) -> None:
    ensure_volumes(plan.fonds, plan.new_volumes, actor)
    for held, whole in plan.completed_volumes:
        volume = plan.fonds.volumes.filter(code=held.code).first()
        require_unchanged(held, volume and volume.description)
        assert volume
        correct_volume(volume, actor, _("Completed from %(name)s") % {"name": plan.name}, asdict(whole))
