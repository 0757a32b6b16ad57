"""Imports an existing catalogue, with its scans: all of it or nothing, and never a record twice."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from django.utils.translation import gettext as _

from archives.core import departments
from archives.core.models import KEEPERS, Fonds, User
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.records import numbering
from archives.records.documents import RecordDocument, RecordState, decode_document
from archives.records.indexing import CHUNK
from archives.records.large_changes import large_change
from archives.records.listed_records import stage_listed_records
from archives.workbench.catalogues import events
from archives.workbench.catalogues.scans import Scans, add_scans, find_scans
from infopack.model import Description
from infopack.progress import Progress, chunks, unwatched
from infopack.sources import FileSource
from infopack.tables.catalogue import Catalogue, read_catalogue
from infopack.tables.rows import RowNote, clean
from infopack.text import InputError, Text

_COMPARED = {
    "title": "题名",
    "document_number": "文号",
    "author": "责任者",
    "date": "日期",
    "retention": "保管期限",
    "pages": "页数",
    "secrecy": "密级",
    "note": "备注",
}
_IN_FILE = Text("{name}：{message}", "{name}: {message}")
_RESERVED = Text(
    "档号“{code}”已编给预归档或待归档的另一件文件。请改正此行，或先为那件文件重新编号",
    "“{code}” was given to a document that awaits filing. Correct the row, or number that document again",
)
_DIFFERS = Text(
    "档号“{code}”已在库中，但{column}不同：库中为“{held}”，此行为“{found}”。请改正此行，或在该件的页面上更正",
    "“{code}” is already held with another {column}: “{held}”, where this row has “{found}”. "
    "Correct the row, or the record on its page",
)


@dataclass
class Plan:
    """What an import would do. It may be carried out only if there are no `problems`."""

    fonds: Fonds
    path: Path
    name: str
    catalogue: Catalogue
    new: list[Description] = field(default_factory=list)
    scans: Scans = field(default_factory=Scans)
    destroyed: set[str] = field(default_factory=set)  # codes; a file that describes any is not kept

    @property
    def problems(self) -> list[RowNote]:
        return self.catalogue.problems + self.scans.problems

    @property
    def notices(self) -> list[RowNote]:
        return self.scans.notices + self.catalogue.notices

    @property
    def scan_count(self) -> int:
        return sum(map(len, self.scans.files.values()))


def plan_import(fonds: Fonds, path: Path, name: str, actor: User | None, scans: Path | None = None) -> Plan:
    """Read the file at `path`, which its user knows as `name`, and compare it with the holdings."""
    require_role(actor, fonds, *KEEPERS)
    try:
        plan = Plan(fonds, path, name, read_catalogue(path, fonds.code))
    except InputError as error:
        raise InputError(_IN_FILE.format(name=name, message=error.text)) from error
    if plan.catalogue.classified:
        events.IMPORT_REFUSED.write(
            actor, fonds=fonds, failed=True, detail={"rows": plan.catalogue.classified}
        )
    entries, destroyed, reserved = plan.catalogue.entries, plan.destroyed, numbering.reserved_codes(fonds)
    for start in range(0, len(entries), CHUNK):
        chunk = entries[start : start + CHUNK]
        rows = fonds.records.filter(code__in=[entry.description.code for entry in chunk]).order_by()
        held = dict(rows.values_list("code", "document_json"))
        for entry in chunk:
            if entry.description.code not in held:
                plan.new.append(entry.description)
                if (code := entry.description.code) in reserved:
                    plan.catalogue.problems.append(RowNote(entry.row.place, _RESERVED.format(code=code)))
                continue
            document = decode_document(held[entry.description.code])
            if document.state == RecordState.DESTROYED:
                destroyed.add(entry.description.code)
            elif difference := _difference(document, entry.description):
                plan.catalogue.problems.append(RowNote(entry.row.place, difference))
    if scans:
        codes = (entry.description.code for entry in entries if entry.description.code not in destroyed)
        plan.scans = find_scans(fonds, scans, codes)
    return plan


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
    ids = fonds.records.values_list("pk", flat=True)
    with large_change(actor) as change:
        drafts = stage_listed_records(
            change,
            fonds,
            plan.new,
            name=plan.name,
            original=None if plan.destroyed else FileSource(str(plan.path.absolute())),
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
            departments.recognise(fonds, (description.department for description in plan.new), actor)
            if conclude:
                conclude()


def _difference(document: RecordDocument, row: Description) -> Text | None:
    """A cell that the row leaves empty contradicts nothing, and neither does white space."""
    held = document.description
    kept: dict[str, list[object]] = defaultdict(list)
    for extra in held.extra:
        kept[extra.key].append(extra.value)
    cells = [(extra.key, extra.value) for extra in row.extra if extra.key in kept]
    for name, column in _COMPARED.items():
        kept[column].insert(0, getattr(held, name))
        cells.append((column, getattr(row, name)))
    kept["页数"].append(document.pages)
    kept["存放位置"].append(document.paper_location)
    for column, found in cells:
        if found and _plain(found) not in map(_plain, kept[column]):
            return _DIFFERS.format(code=row.code, column=column, held=kept[column][0] or "", found=found)
    return None


def _plain(value: object) -> str:
    return "".join(clean(str(value)).split())
