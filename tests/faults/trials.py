"""One trial: a forked child does the work and meets a fault; then the installation must come right."""

import json
import logging
import os
import signal
import traceback
from contextlib import contextmanager

from django.db import OperationalError, connections

from archives.core import vault
from archives.core.jobs.models import Job
from archives.core.refusals import Refused
from archives.core.transactions import recover
from archives.models import Record
from archives.records.documents import RECORD_PREFIX
from archives.search.extracting import extract_pending
from archives.search.models import Origin, Passage
from tests.faults import steps
from tests.faults.installation import Saved, command, installed, work
from tests.faults.scenarios import SCENARIOS

ENDED, REFUSED, CRASHED, KILLED = 0, 1, 3, -signal.SIGKILL


def start_child(action):
    connections.close_all()
    if child := os.fork():
        return child
    status = CRASHED
    try:
        logging.disable()
        action()
        status = ENDED
    except (SystemExit, Refused, OperationalError, OSError):
        status = REFUSED
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def status_of(child):
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


class Trials:
    def __init__(self, scenario, folder):
        self.scenario, self.folder = scenario, folder
        self.saved = Saved(scenario.folder, folder / "saved")
        self.acknowledged = dict(Record.objects.values_list("uuid", "code"))
        scenario.act()  # in this process, so that no child has anything left to import
        self.check_end()
        self.saved.put_back()
        assert status_of(start_child(self._list_steps)) == ENDED
        self.steps = json.loads((folder / "steps.json").read_text())

    @property
    def last_publication(self):
        """The last move of a file, with the store half changed or the commit still to come."""
        return max(step for step, kind in enumerate(self.steps) if kind == "rename")

    def _list_steps(self):
        taken = steps.watch(None, None)
        self.scenario.act()
        listed = json.dumps(taken)
        (self.folder / "steps.json").write_text(listed)

    def run(self, fault, step, *, by_sweep):
        """Afterwards either the scheduler comes first, or a person who does the same again."""
        scenario = self.scenario

        def act():
            steps.watch(step, lambda: steps.FAULTS[fault](self.folder))
            scenario.act()

        self.saved.put_back()
        status = status_of(start_child(act))
        (self.folder / steps.BALLAST).unlink(missing_ok=True)
        assert status in ((KILLED,) if fault == "kill" else (ENDED, REFUSED)), f"exit status {status}"
        scenario.check_whole()
        if status == ENDED and not scenario.is_job:
            assert scenario.done(), "acknowledged, but not done"
        if by_sweep or scenario.is_job:
            begun = scenario.begun()
            work()
            assert scenario.done() or not begun or fault == "fill", f"not resumed: {self._failures()}"
        else:
            recover()  # as every command does first
            self._check_store()
        if not scenario.done():
            scenario.act()
        self.check_end()

    def check_end(self):
        work()
        assert self.scenario.done(), f"not done: {self._failures()}"
        assert not Job.objects.unfinished().exists()
        self._check_store()
        self.scenario.check()
        assert Record.objects.count() == self.scenario.records[-1]
        assert self.acknowledged.items() <= dict(Record.objects.values_list("uuid", "code")).items()
        assert command("audit")["findings"] == []
        self._check_text_index()

    def _check_text_index(self):
        extract_pending()  # as the scheduler has it done every few minutes
        texts = Passage.objects.filter(origin=Origin.FILE)
        with_files = Record.objects.kept().filter(file_count__gt=0)
        assert set(texts.values_list("record", flat=True)) == set(with_files.values_list("pk", flat=True))
        assert texts.count() == texts.values("file", "text").distinct().count()

    def _check_store(self):
        assert vault.store().unfinished() == []
        catalogued = sorted(record.object_id for record in Record.objects.all())
        assert sorted(vault.store().object_ids(RECORD_PREFIX)) == catalogued

    def _failures(self):
        return [(job.name, job.state, job.failure) for job in Job.objects.exclude(state="done")]


@contextmanager
def trials_of(name, folder, keys=None):
    """Needs an empty database, and leaves it empty."""
    with installed(folder / "live", keys):
        empty = Saved(folder / "live", folder / "empty")
        try:
            yield Trials(SCENARIOS[name](folder / "live"), folder)
        finally:
            empty.put_back()
