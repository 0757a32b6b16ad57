"""Two processes at the same work, and one that has lost its connection without knowing."""

import os
import time

import pytest
from django.db import connection

from archives.core.transactions import recover
from archives.filing import deciding, storing
from archives.models import Batch
from tests.faults import steps
from tests.faults.trials import ENDED, REFUSED, start_child, status_of, trials_of
from tests.waiting import eventually

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def meet(folder):
    (folder / f"here-{os.getpid()}").touch()
    eventually(lambda: len(list(folder.glob("here-*"))) == 2)


def test_the_same_folder_is_ingested_twice_at_once(transactional_db, tmp_path, shared_keys):
    with trials_of("ingest", tmp_path, shared_keys) as trials:
        trials.saved.put_back()
        file_batch = storing.file_batch

        def ingest():
            def meet_then_file(*arguments):
                meet(tmp_path)
                return file_batch(*arguments)

            storing.file_batch = meet_then_file
            trials.scenario.act()

        assert sorted(map(status_of, [start_child(ingest), start_child(ingest)])) == [ENDED, REFUSED]
        trials.check_end()


def test_two_workers_file_the_same_batch_at_once(transactional_db, tmp_path, shared_keys):
    with trials_of("filing-job", tmp_path, shared_keys) as trials:
        trials.saved.put_back()
        deciding.accept_batch(batch := Batch.objects.get(state="passed"), None, "clean")

        def file():
            storing.file_batch(batch, lambda done, total: meet(tmp_path))

        assert [status_of(child) for child in [start_child(file), start_child(file)]] == [ENDED, ENDED]
        trials.check_end()


def test_nobody_undoes_a_change_whose_writer_still_moves_files(transactional_db, tmp_path, shared_keys):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has no connection to lose")
    with trials_of("ingest", tmp_path, shared_keys) as trials:
        trials.saved.put_back()

        def drop_and_linger():
            steps.drop(tmp_path)
            (tmp_path / "dropped").touch()
            time.sleep(0.5)
            (tmp_path / "went-on").touch()

        def ingest():
            steps.watch(trials.last_publication, drop_and_linger)
            trials.scenario.act()

        child = start_child(ingest)
        eventually((tmp_path / "dropped").exists)
        recover()
        waited = (tmp_path / "went-on").exists()
        assert (status_of(child), waited) == (REFUSED, True)
        trials.check_end()
