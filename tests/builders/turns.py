"""Another writer, in the middle of its turn."""

import threading
from contextlib import contextmanager

from django.db import connection

from archives.core import events
from archives.core.transactions import exclusive


@contextmanager
def in_thread(work):
    """Runs `work(pause)`. The block runs while that is in `pause()`; it fails if it had to wait for it."""
    paused, go_on, outcome = threading.Event(), threading.Event(), []

    def pause():
        paused.set()
        assert go_on.wait(60), "the block waited for this writer"

    def run():
        try:
            work(pause)
        except BaseException as error:
            outcome.append(error)
        finally:
            paused.set()
            connection.close()

    thread = threading.Thread(target=run)
    thread.start()
    paused.wait()
    try:
        yield
    finally:
        go_on.set()
        thread.join()
    if outcome:
        raise outcome[0]


def another_writer():
    def write(pause):
        with exclusive():
            events.FONDS_CHANGED.write(None)
            pause()

    return in_thread(write)
