"""Reads scanned pages into the index. Each is kept once it is read, so the work can stop at any page."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import Any

import msgspec
from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job, start_job
from archives.core.jobs.models import Job
from archives.core.store import NotStored, StoreDamaged
from archives.core.transactions import exclusive
from archives.records.contents import source_of
from archives.records.documents import FileKind
from archives.records.models import RecordFile
from archives.search.extracting import extract_pending
from archives.search.models import Extraction, RecognisedPage
from infopack import ocr
from infopack.progress import Progress
from infopack.text import InputError
from infopack.workers import LIGHT_BYTES, Failure, Task, run_in_order

logger = logging.getLogger(__name__)

SECONDS_A_PAGE = 300
_FILES_A_ROUND = 20
_INDEX_EVERY_SECONDS = 60


def may_be_scan(kind: str, format: str) -> bool:
    return kind == FileKind.COMPONENT and format in ocr.FORMATS


def waiting() -> QuerySet[Extraction]:
    """The files that the background job has yet to look at."""
    runs = not settings.LANTAI_NO_BACKGROUND_OCR and ocr.is_installed()
    return Extraction.objects.filter(recognised=False) if runs else Extraction.objects.none()


def start() -> None:
    if waiting().exists() and not Job.objects.unfinished().filter(name=in_background.name).exists():
        start_job(in_background, user=None)


@job("archives.search.recognise", title=_("Recognising the text of scans"))
def in_background(context: JobContext) -> dict[str, int]:
    """When any other job waits for this worker, it goes to the back of the queue."""
    others = Job.objects.filter(state=Job.State.QUEUED, queue=in_background.queue).exclude(
        name=in_background.name
    )
    pages = recognise_waiting(context.progress, others.exists)
    if others.exists() and waiting().exists():
        start_job(in_background, user=None)
    return {"pages": pages}


def recognise_waiting(progress: Progress | None = None, should_stop: Callable[[], bool] = bool) -> int:
    """The latest files first. Call it outside `exclusive()`. Returns the number of pages read."""
    if not ocr.is_installed():
        raise InputError(ocr.NOT_INSTALLED)
    queue = Extraction.objects.filter(recognised=False).order_by("-pk").select_related("file__record")
    total, done, pages = queue.count(), 0, 0
    while rows := list(queue.defer("file__record__document_json")[:_FILES_A_ROUND]):
        for _page in _recognise([row.file for row in rows], ocr.give_way):
            pages += 1
            if should_stop():
                extract_pending()
                return pages
            if progress:
                progress(done, max(done, total))
        done += len(rows)
        if progress:
            progress(done, max(done, total))
        if should_stop():
            break
    return pages


def recognise_now(files: Sequence[RecordFile]) -> None:
    """Read what is still unread of these files, for somebody who waits. Call it outside `exclusive()`."""
    unread = Extraction.objects.filter(recognised=False, file__record__in={file.record_id for file in files})
    ids = set(unread.values_list("pk", flat=True))
    for _page in _recognise([file for file in files if file.pk in ids], None):
        pass


def retry_failed() -> int:
    with exclusive():
        failed = RecognisedPage.objects.filter(sheet_json="")
        count = Extraction.objects.filter(file__in=failed.values("file")).update(recognised=False)
        failed.delete()
    return count


def _recognise(files: list[RecordFile], setup: Callable[[], None] | None) -> Iterator[None]:
    """Yields after each page."""
    tasks, indexed_at = _tasks_for(files), time.monotonic()
    for (file, index), task in tasks.items():
        (outcome,) = run_in_order([task], jobs=1, memory_bytes=ocr.MEMORY_BYTES, setup=setup)
        _keep(file, index, outcome)
        if time.monotonic() - indexed_at > _INDEX_EVERY_SECONDS:
            extract_pending()
            indexed_at = time.monotonic()
        yield
    if tasks:
        extract_pending()
    with exclusive():
        Extraction.objects.filter(file__in=files).update(recognised=True)


def _tasks_for(files: list[RecordFile]) -> dict[tuple[RecordFile, int], Task]:
    """One for each scanned page that has not been read."""
    surveys, tasks = {}, {}
    for file in (file for file in files if may_be_scan(file.kind, file.format)):
        try:
            arguments = source_of(file.record, file), file.format
            surveys[file] = Task(ocr.scanned_pages, arguments, SECONDS_A_PAGE, light=file.size < LIGHT_BYTES)
        except (NotStored, StoreDamaged, OSError) as error:
            _keep(file, 0, Failure(type(error).__name__))
    read = set(RecognisedPage.objects.filter(file__in=list(surveys)).values_list("file", "index"))
    found = run_in_order(surveys.values(), jobs=1, memory_bytes=ocr.MEMORY_BYTES, setup=ocr.give_way)
    with closing(found):
        for (file, survey), indexes in zip(surveys.items(), found, strict=True):
            if isinstance(indexes, Failure):
                _keep(file, 0, indexes)
                continue
            for index in (index for index in indexes if (file.pk, index) not in read):
                tasks[file, index] = Task(ocr.read_page, (*survey.arguments, index), SECONDS_A_PAGE)
    return tasks


def _keep(file: RecordFile, index: int, outcome: Any) -> None:
    if failed := isinstance(outcome, Failure):
        logger.warning("Page %d of file %s was not recognised: %s", index + 1, file.uuid, outcome.reason)
    page = RecognisedPage(
        file=file, index=index, sheet_json="" if failed else msgspec.json.encode(outcome).decode()
    )
    with exclusive():
        # Meanwhile the file may have been destroyed or superseded, or the page read by another process.
        if Extraction.objects.filter(file=file).update(pending=True):
            RecognisedPage.objects.bulk_create([page], ignore_conflicts=True)
