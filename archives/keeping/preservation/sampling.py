"""The two-yearly sample of what is on offline carriers (Zhejiang filing measures, article 21)."""

import hashlib
import heapq
import secrets
from contextlib import suppress

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import events as core_events
from archives.core import log, vault
from archives.core.models import KEEPERS, Fonds, User
from archives.core.refusals import Refused
from archives.core.store import Storage, StoreError
from archives.core.store.expectation import expected_files, sound_inventory
from archives.core.store.fixity import Verifier
from archives.core.store.layout import object_key
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.keeping.preservation import events
from archives.keeping.preservation.backup.sets import BackupSet, sha256_of
from archives.keeping.preservation.models import CarrierState, Location, SampleCheck, SampleItem
from archives.keeping.preservation.record_objects import sound_document
from archives.records.documents import RecordState
from archives.records.gate import Action
from archives.records.models import Record, RecordFile
from infopack.progress import Progress, chunks, unwatched
from infopack.sources import Source

LEAST_PERCENT = 10
Result = SampleItem.Result
FAULTY = (Result.ABSENT, Result.DAMAGED)


def electronic(records: QuerySet[Record]) -> QuerySet[Record]:
    """Not the entries of a paper catalogue."""
    return records.filter(version__gt=0, file_count__gt=0)


def lot(seed: str, code: str) -> str:
    """The records with the lowest lots are drawn, so anyone with `sha256sum` can repeat the draw."""
    return hashlib.sha256(f"{seed}:{code}".encode()).hexdigest()


def draw(
    fonds: Fonds, location: Location, actor: User, percent: int = LEAST_PERCENT, seed: str = ""
) -> SampleCheck:
    require_role(actor, fonds, *KEEPERS)
    if not LEAST_PERCENT <= percent <= 100:
        raise Refused(_("A sample is at least 10 and at most 100 per cent of the records."))
    BackupSet.of(location)
    seed = seed or secrets.token_hex(8)
    records = electronic(Record.objects.visible_to(actor, Action.MANAGE).filter(fonds=fonds))
    population = list(records.order_by().values_list("pk", "code", "version"))
    if not population:
        raise Refused(_("This fonds has no electronic records to draw from."))
    size = -(-len(population) * percent // 100)
    drawn = heapq.nsmallest(size, population, key=lambda record: lot(seed, record[1]))
    terms = {"seed": seed, "percent": percent, "population": len(population), "size": size}
    with exclusive():
        sample = SampleCheck.objects.create(
            fonds=fonds, location=location, drawn_by=actor, set_then=location.described(), **terms
        )
        items = (SampleItem(sample=sample, record_id=pk, version=version) for pk, _code, version in drawn)
        SampleItem.objects.bulk_create(items, batch_size=1000)
        events.SAMPLE_DRAWN.write(actor, **sample.about(**terms))
    return sample


def as_drawn(item: SampleItem) -> tuple[str, str]:
    """The record's code and title when it was drawn. A destroyed one has only what its tombstone keeps."""
    record = item.record
    if item.version not in (None, record.version) and record.state != RecordState.DESTROYED:
        storage = vault.store().storage
        then = sound_inventory(storage, object_key(record.object_id), item.version)
        if document := then and sound_document(storage, then):
            return document.description.code, document.description.title
    return record.code, record.title


def verify(sample: SampleCheck, actor: User | None, progress: Progress = unwatched) -> None:
    """Read the drawn records from the carrier. Goes on from where an earlier try stopped."""
    require_role(actor, sample.fonds, *KEEPERS)
    _require_open(sample)
    pending = list(sample.items.filter(result=Result.PENDING).values_list("pk", flat=True))
    done = sample.size - len(pending)
    with BackupSet.of(sample.location).locked(writing=False), Verifier() as verifier:
        for chunk in chunks(pending):
            items = list(sample.items.filter(pk__in=chunk).select_related("record__fonds"))
            copy = BackupSet.of(sample.location).store.storage
            for item in items:
                progress(done := done + 1, sample.size)
                item.result = _judge(item.record, copy, verifier)
            BackupSet.of(sample.location)  # a disk that was pulled out meanwhile is not a damaged one
            _note(sample, items, actor)
    sample.verified_at = sample.verified_at or timezone.now()
    sample.save(update_fields=["verified_at"])


def _judge(record: Record, copy: Storage, verifier: Verifier) -> str:
    key = object_key(record.object_id)
    if not copy.exists(key):
        return Result.ABSENT
    copy.flush_content([key])
    with suppress(StoreError, OSError):
        head = sound_inventory(copy, key)
        if head and not verifier.compare(copy, key, expected_files(head, [copy])).faults():
            ours = sound_inventory(vault.store().storage, key, head.inventory.head)
            if record.state == RecordState.DESTROYED or ours is None or ours.mark == head.mark:
                return Result.SOUND if head.inventory.head == record.version else Result.OUTDATED
    return Result.DAMAGED


def _note(sample: SampleCheck, items: list[SampleItem], actor: User | None) -> None:
    with exclusive():
        _require_open(sample)
        SampleItem.objects.bulk_update(items, ["result"])
        for sound in (True, False):
            records = [item.record_id for item in items if (item.result not in FAULTY) == sound]
            sample.location.copies.filter(record__in=records).update(sound=sound, verified_at=timezone.now())
        log.append(
            events.SAMPLE_VERIFIED.event(
                actor, record=item.record, failed=item.result in FAULTY, **sample.about(result=item.result)
            )
            for item in items
        )


def release_from_copy(sample: SampleCheck, file: RecordFile, user: User) -> Source:
    """A drawn record's file as the carrier has it, for a person to open. The caller has asked the gate."""
    store = BackupSet.of(sample.location).store
    with suppress(StoreError, OSError):
        source = store.source(file.record.object_id, file.path)
        if sha256_of(source) == file.sha256:
            about = sample.about(file=file.name, sha256=file.sha256)
            core_events.FILE_DOWNLOADED.write(user, record=file.record, **about)
            return source
    message = _("“%(name)s” is absent from this copy, or damaged. Back up again, or replace the carrier.")
    raise Refused(message % {"name": file.name})


def conclude(sample: SampleCheck, actor: User, passed: bool, conclusion: str) -> None:
    require_role(actor, sample.fonds, *KEEPERS)
    with exclusive():
        sample.refresh_from_db()
        _require_open(sample)
        if passed and not sample.verified_at:
            raise Refused(_("The sample has not been read from the carrier yet. Do that first."))
        if passed and sample.items.filter(result__in=FAULTY).exists():
            raise Refused(_("A sample with absent or damaged records cannot pass."))
        sample.passed, sample.conclusion = passed, conclusion
        sample.concluded_by, sample.concluded_at = actor, timezone.now()
        if not sample.set_then.get("carriers"):  # they may have been registered meanwhile
            sample.set_then = sample.location.described()
        sample.save()
        if passed:
            checked = [carrier["id"] for carrier in sample.set_then["carriers"]]
            carriers = sample.location.carriers.filter(pk__in=checked, state=CarrierState.SOUND)
            carriers.update(checked_on=timezone.localdate())
        events.SAMPLE_CONCLUDED.write(actor, failed=not passed, **sample.about(conclusion=conclusion))


def _require_open(sample: SampleCheck) -> None:
    if SampleCheck.objects.filter(pk=sample.pk).exclude(concluded_at=None).exists():
        raise Refused(_("This sample check has already been concluded."))
