"""One audit from start to end.

Reading holds up nobody. Whatever looks wrong is examined again in the writer's turn, so that a record being
filed or revised at that moment is not mistaken for damage.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from uuid import UUID

from django.utils import timezone

from archives.core import vault
from archives.core.events import CATALOGUE_IMPORTED
from archives.core.models import Checkpoint, Event, User
from archives.core.models.events import canonical_json
from archives.core.store import Storage
from archives.core.store.fixity import Verifier
from archives.core.store.layout import object_key
from archives.core.stored import stored_kinds
from archives.core.transactions import exclusive, settled
from archives.keeping.preservation import events, relisting, stored_log
from archives.keeping.preservation.audit import rows
from archives.keeping.preservation.audit.chain import check_chain
from archives.keeping.preservation.audit.objects import Examination, examine, file_finding
from archives.keeping.preservation.audit.repairs import Repairer, quarantine
from archives.keeping.preservation.backup.sets import connected_copies
from archives.keeping.preservation.models import Audit, Finding, Outcome
from archives.keeping.preservation.record_objects import estimated_objects, keys_after, record_uuid
from archives.records.documents import RecordState
from archives.records.listed_records import CATALOGUE_PREFIX
from archives.records.models import Record
from infopack.progress import Progress, chunks, unwatched

_LISTED_IN_AN_EVENT = 50


def start_audit(actor: User | None, *, repair: bool = False) -> Audit:
    return Audit.objects.create(started_by=actor, repair=repair)


def background_rate() -> float:
    """Bytes a second for audits that run beside the day's work; 0 is no limit."""
    try:
        return max(0.0, float(os.environ.get("LANTAI_AUDIT_MB_PER_SECOND") or 50)) * 1e6
    except ValueError:
        return 50e6


def run_audit(
    audit: Audit,
    *,
    bytes_per_second: float = 0,
    more_copies: Sequence[Storage] = (),
    progress: Progress = unwatched,
) -> Audit:
    """Goes on from where an earlier try at the same audit stopped."""
    if audit.finished_at:
        return audit
    copies = [*more_copies, *connected_copies()] if audit.repair else []
    with Verifier(bytes_per_second) as paced, Verifier() as verifier:
        auditor = _Auditor(audit, verifier, Repairer(copies, quarantine() / str(audit.uuid), verifier))
        total = estimated_objects()
        for keys in chunks(keys_after(audit.cursor)):
            auditor.check_objects(keys, paced, lambda done: progress(done, max(done, total)))
        auditor.check_the_rest()
    _conclude(audit)
    return audit


class _Auditor:
    def __init__(self, audit: Audit, verifier: Verifier, repairer: Repairer) -> None:
        self.audit, self.verifier, self.repairer, self.store = audit, verifier, repairer, vault.store()

    def check_objects(self, keys: list[str], paced: Verifier, report: Callable[[int], None]) -> None:
        audit = self.audit
        examinations = [Examination.begin(key, self.store.id_at(key), paced) for key in keys]
        records = rows.rows_by_uuid(one.uuid for one in examinations if one.uuid)
        for one in examinations:
            suspect = one.findings(records)
            audit.cursor, audit.objects_done = one.key, audit.objects_done + 1
            audit.files += one.comparison.files
            if not suspect:
                self._count(records.get(one.uuid) if one.uuid else None)
            else:
                with settled():
                    if self.store.storage.exists(one.key):
                        self._settle(one.key, one.object_id)
                    audit.save()
            try:
                report(audit.objects_done)
            except BaseException:
                audit.save()
                raise
        audit.save()

    def check_the_rest(self) -> None:
        """What no walk through the objects meets: the root's own files, lost objects, and the log."""
        if list(self.verifier.root_faults(self.store.storage)):
            with settled():
                self._check_root()
        for object_id in self._absent_objects():
            with settled():
                if not self.audit.findings.filter(object_id=object_id).exists():
                    self._settle(object_key(object_id), object_id)
                    self.audit.save()
        relisting.list_again()
        self._check_log()

    def _settle(self, key: str, object_id: str | None) -> None:
        found = examine(key, object_id, self.verifier)
        if found and self.audit.repair:
            self.repairer.repair_files(key, object_id, found)
            # Only now can the rows be compared, if `record.json` was among the damage.
            left = examine(key, object_id, self.verifier)
            self.repairer.repair_rows(key, object_id, left)
            found = _merged(found, left, examine(key, object_id, self.verifier) if left else [])
        Finding.objects.bulk_create(_belonging_to(self.audit, found))
        self._count(Record.objects.filter(uuid=uuid).first() if (uuid := record_uuid(object_id)) else None)

    def _count(self, record: Record | None) -> None:
        """Electronic records only: no tombstone, and no entry of a paper catalogue."""
        if record and record.file_count and record.state != RecordState.DESTROYED:
            self.audit.count(record.fonds.uuid, record.size)

    def _check_root(self) -> None:
        for fault in list(self.verifier.root_faults(self.store.storage)):
            finding = file_finding(fault)
            if self.audit.repair:
                self.repairer.repair_root(fault)
                finding.repaired = True
            if not self.audit.findings.filter(where=finding.where).exists():
                Finding.objects.bulk_create(_belonging_to(self.audit, [finding]))

    def _absent_objects(self) -> list[str]:
        needed = chain(
            *(kind.expected_ids() for kind in stored_kinds()),
            map(stored_log.log_object_id, Checkpoint.objects.values_list("first", flat=True).iterator()),
            (record.object_id for record in Record.objects.filter(version__gt=0).only("uuid").iterator()),
            _imported_catalogues(),
        )
        return [object_id for object_id in needed if not self.store.storage.exists(object_key(object_id))]

    def _check_log(self) -> None:
        report = check_chain()
        found, self.audit.events, self.audit.signers = report.findings(), report.events, report.signers
        if report.mendable and self.audit.repair:
            with exclusive():
                stretches = filter(None, map(stored_log.read_stretch, report.mendable))
                if displaced := [row for stretch in stretches for row in stored_log.reinstate(stretch)]:
                    self.repairer.aside.mkdir(parents=True, exist_ok=True)
                    with (self.repairer.aside / "log.jsonl").open("a", encoding="utf-8") as kept:
                        kept.writelines(
                            canonical_json(r.content() | {"digest": r.digest}) + "\n" for r in displaced
                        )
            found = _merged(found, [], check_chain().findings())
        with exclusive():
            self.audit.findings.filter(kind__startswith="log_", repaired=False).delete()
            Finding.objects.bulk_create(_belonging_to(self.audit, found))


def _imported_catalogues() -> Iterator[str]:
    imports = Event.objects.filter(kind=CATALOGUE_IMPORTED.name, subject__startswith=CATALOGUE_PREFIX)
    yield from imports.values_list("subject", flat=True)


def _merged(before: list[Finding], between: list[Finding], after: list[Finding]) -> list[Finding]:
    """Each finding once, marked as repaired if it was gone at the last look."""

    def identity(finding: Finding) -> tuple[object, ...]:
        return finding.kind, finding.where, finding.record_uuid

    left = {identity(finding) for finding in after}
    merged = {identity(finding): finding for finding in (*after, *between, *before)}
    for key, finding in merged.items():
        finding.repaired = key not in left
    return list(merged.values())


def _belonging_to(audit: Audit, findings: list[Finding]) -> list[Finding]:
    for finding in findings:
        finding.audit = audit
    return findings


def _conclude(audit: Audit) -> None:
    """Events are written last, so that none can take the place of one that was cut off unnoticed."""
    groups: dict[tuple[UUID | None, bool], list[Finding]] = defaultdict(list)
    for finding in audit.findings.all():
        groups[finding.record_uuid, False].append(finding)
        if finding.repaired:
            groups[finding.record_uuid, True].append(finding)
    left = audit.findings.filter(repaired=False).count()
    audit.outcome = Outcome.DAMAGED if left else Outcome.REPAIRED if groups else Outcome.SOUND
    audit.finished_at, subject = timezone.now(), f"audit:{audit.uuid}"
    with exclusive():
        audit.save()
        for (uuid, repaired), findings in groups.items():
            faults = [
                {"kind": one.kind, "where": one.where, "expected": one.expected, "found": one.found}
                for one in findings[:_LISTED_IN_AN_EVENT]
            ]
            (events.REPAIRED if repaired else events.DAMAGE_FOUND).write(
                audit.started_by,
                record=Record.objects.filter(uuid=uuid).first() if uuid else None,
                subject=subject,
                failed=not repaired,
                detail={"faults": faults, "count": len(findings)},
            )
        detail = {
            "records": audit.totals()[0],
            "files": audit.files,
            "events": audit.events,
            "unrepaired": left,
        }
        events.AUDITED.write(audit.started_by, subject=subject, failed=bool(left), detail=detail)
    stored_log.sign_if_possible()
