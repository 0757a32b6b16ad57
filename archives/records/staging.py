"""Writing many drafts into a change of the store, on several cores."""

import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import Any

import msgspec

from archives.core.store import Change
from archives.records.documents import RecordDocument
from archives.records.revisions import Draft
from infopack.cores import usable_cores
from infopack.limits import MIB, Limits
from infopack.workers import LIGHT_BYTES, Failure, Task, run_in_order

# From so many records on, processes repay their start: threads share one interpreter, which small files fill.
WORTH_PROCESSES = 100


def stage_drafts(
    change: Change, drafts: Iterable[Draft], count: int, user: str
) -> Generator[Draft, None, None]:
    """Each draft, in order, once it is staged. Nothing is still being written after it is closed."""

    def staging(draft: Draft) -> Callable[[], object]:
        return partial(
            change.stage_replacement if draft.replaces else change.stage,
            draft.document.object_id,
            draft.sources,
            after=draft.base or 0,
            expect=draft.digests,
            message=draft.document.revisions[-1].kind,
            user=user,
        )

    if count < WORTH_PROCESSES:
        few = list(drafts)
        with ThreadPoolExecutor(usable_cores()) as threads:
            try:
                for draft, work in [(draft, threads.submit(staging(draft))) for draft in few]:
                    work.result()
                    yield draft
            finally:
                threads.shutdown(cancel_futures=True)
        return

    begun: deque[Draft] = deque()
    limits = Limits()

    def tasks() -> Iterator[Task]:
        for draft in drafts:
            begun.append(draft)
            size = sum(file.size for file in draft.document.received)
            yield Task(staging(draft), (), limits.seconds + size // MIB, light=size < LIGHT_BYTES)

    with closing(run_in_order(tasks(), jobs=None, memory_bytes=limits.memory_bytes)) as results:
        for result in results:
            draft = begun.popleft()
            if isinstance(result, Failure):
                staging(draft)()  # again, here: either it works now, or it raises what is wrong
            yield draft


def pack(draft: Draft) -> bytes:
    """What the rows need of a staged draft, in a fraction of the memory."""
    return zlib.compress(msgspec.json.encode((draft.document, draft.version, draft.detail)), 1)


def unpack(packed: bytes) -> Draft:
    return Draft(
        *msgspec.json.decode(zlib.decompress(packed), type=tuple[RecordDocument, int, dict[str, Any]])
    )
