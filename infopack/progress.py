"""Long work goes chunk by chunk, and says how far it is."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TextIO, TypeVar

BAR_WIDTH = 24
Item = TypeVar("Item")
Progress = Callable[[int, int], None]  # (done, total)


def unwatched(done: int, total: int) -> None:
    """The `Progress` of work that nobody looks at."""


def chunks(items: Iterable[Item], size: int = 200) -> Iterator[list[Item]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


@contextmanager
def terminal_progress(label: object, stream: TextIO | None = None) -> Iterator[Progress]:
    """Yield a `progress(done, total)` that draws a bar on a terminal, and elsewhere a line every 5 s."""
    out = stream or sys.stderr
    redraws = out.isatty()
    pause = 0.1 if redraws else 5.0
    shown_at = time.monotonic()
    shown = False

    def progress(done: int, total: int) -> None:
        nonlocal shown_at, shown
        if time.monotonic() - shown_at < pause:
            return
        share = min(1.0, done / total) if total > 0 else 0.0
        count = f"{share:4.0%} {done}/{total}" if total > 0 else str(done)
        bar = "#" * int(share * BAR_WIDTH)
        out.write(f"\r{label} [{bar:<{BAR_WIDTH}}] {count}\033[K" if redraws else f"{label} {count}\n")
        out.flush()
        shown_at, shown = time.monotonic(), True

    try:
        yield progress
    finally:
        if redraws and shown:
            out.write("\r\033[K")
            out.flush()
