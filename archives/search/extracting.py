"""Drains the queue of files whose text is not yet in the index."""

import logging
from collections.abc import Iterator
from contextlib import closing

from archives.core.store import NotStored, StoreDamaged
from archives.core.transactions import exclusive
from archives.records import contents
from archives.records.models import RecordFile
from archives.search import passages
from archives.search.file_text import forgo_fonts, read_pieces
from archives.search.folding import Piece
from archives.search.models import Extraction, Origin, Passage, sheets_of
from infopack.limits import Limits
from infopack.progress import Progress
from infopack.workers import LIGHT_BYTES, Failure, Task, run_in_order

logger = logging.getLogger(__name__)

SECONDS_A_FILE = 300
_FILES_A_ROUND = 400
_PASSAGES_A_COMMIT = 500

Outcome = list[Piece] | Failure


def extract_pending(between: tuple[int, int] | None = None, *, progress: Progress | None = None) -> int:
    """Index the queued files, or those `between` two ids. Call it outside `exclusive()`. Returns how many."""
    queue = Extraction.objects.filter(pending=True).order_by("pk")
    if between:
        queue = queue.filter(pk__gte=between[0], pk__lte=between[1])
    total, done = queue.count(), 0
    while rows := list(
        queue.select_related("file__record").defer("file__record__document_json")[:_FILES_A_ROUND]
    ):
        finished: dict[RecordFile, Outcome] = {}
        held = 0
        for file, outcome in _read([row.file for row in rows]):
            finished[file] = outcome
            held += 0 if isinstance(outcome, Failure) else len(outcome)
            done += 1
            if held >= _PASSAGES_A_COMMIT:
                _keep(finished)
                finished, held = {}, 0
            if progress:
                progress(done, max(done, total))
        _keep(finished)
    return done


def retry_failed() -> int:
    with exclusive():
        return Extraction.objects.exclude(failure="").update(pending=True)


def _read(files: list[RecordFile]) -> Iterator[tuple[RecordFile, Outcome]]:
    tasks, sheets = {}, sheets_of(files)
    for file in files:
        try:
            recognised = "\n".join(sheet.text for sheet in sheets[file.pk].values())
            arguments = contents.source_of(file.record, file), file.name, recognised
            tasks[file] = Task(read_pieces, arguments, SECONDS_A_FILE, light=file.size < LIGHT_BYTES)
        except (NotStored, StoreDamaged, OSError) as error:
            yield file, Failure(type(error).__name__)
    outcomes = run_in_order(tasks.values(), jobs=None, memory_bytes=Limits().memory_bytes, setup=forgo_fonts)
    with closing(outcomes):
        yield from zip(tasks, outcomes, strict=True)


def _keep(finished: dict[RecordFile, Outcome]) -> None:
    with exclusive():
        # Meanwhile a file may have been destroyed or superseded, or read by another process.
        rows = Extraction.objects.filter(file__in=list(finished), pending=True)
        wanted = set(rows.values_list("pk", flat=True))
        rows.update(pending=False, failure="")
        new = []
        for file, outcome in finished.items():
            if file.pk not in wanted:
                continue
            if isinstance(outcome, Failure):
                logger.warning("The text of file %s is not searchable: %s", file.uuid, outcome.reason)
                Extraction.objects.filter(pk=file.pk).update(failure=outcome.reason)
            else:
                new += [
                    passages.NewPassage(file.record_id, file.record.fonds_id, file.pk, Origin.FILE, one)
                    for one in outcome
                ]
        read = [file for file in finished if file.pk in wanted and not isinstance(finished[file], Failure)]
        passages.remove(Passage.objects.filter(record__in={file.record_id for file in read}, file__in=read))
        passages.add(new)
