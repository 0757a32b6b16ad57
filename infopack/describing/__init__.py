"""A document's title, number, issuers and date, read from its layout. Scans too, given OCR."""

from collections.abc import Generator, Sequence

from infopack import formats, ocr
from infopack.describing.lines import pages_of
from infopack.describing.rules import Described, bears_marking, describe_pages, normal_number
from infopack.describing.word_pages import word_pages
from infopack.limits import Limits
from infopack.sources import Source
from infopack.workers import Failure, Task, run_in_order

__all__ = ["Described", "bears_marking", "describe_all", "describe_here", "normal_number"]


def describe_all(files: Sequence[tuple[Source, str]]) -> Generator[Described, None, None]:
    """For each source and its name, in capped processes. A file that cannot be read shows nothing."""
    limits = Limits()
    tasks = (Task(describe_here, file, 2 * limits.seconds) for file in files)
    for found in run_in_order(tasks, jobs=None, memory_bytes=limits.memory_bytes):
        yield Described() if isinstance(found, Failure) else found


def describe_here(source: Source, name: str) -> Described:
    """Call it in a worker."""
    facts = formats.inspect(source, name)
    if not facts.readable:
        return Described()
    described = describe_pages(pages_of(source, name, facts.format, recognise=ocr.is_installed()))
    described.pages = facts.pages or word_pages(source, facts.format)
    return described
