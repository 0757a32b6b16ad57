"""A large batch's check is cut into parts that any worker may take."""

import fcntl

import pytest

from archives.core.jobs import Cancelled
from archives.core.jobs.models import Job
from archives.filing import checking, deciding, inbox, receiving, sharing, storing, tasks
from infopack.samples import write_sample_batch
from infopack.validation.plan import Plan
from tests.archives.core.jobs.test_workers import run_python


def nothing(*_):
    pass


@pytest.fixture
def batch(fonds, tmp_path, monkeypatch):
    """Three parts of two packages."""
    monkeypatch.setattr(sharing, "PART_PACKAGES", 2)
    return receiving.receive_path(fonds, write_sample_batch(tmp_path / "batch", 6), None)


@pytest.fixture
def checked_here(monkeypatch):
    """The names of the packages that went through the checks."""
    names, check = [], Plan.check

    def noting(plan, parcels):
        for outcome in check(plan, parcels):
            names.append(outcome.result.name)
            yield outcome

    monkeypatch.setattr(Plan, "check", noting)
    return names


def lead(batch, recruit=nothing, progress=nothing):
    checking.check_batch(batch, validator=checking.shared_validator(batch, progress, recruit))
    assert (batch.state, batch.package_count) == ("passed", 6)
    assert not sharing.folder_of(batch).exists()


def test_real_workers_share_a_batch_and_outlive_one_of_them(tmp_path):
    run_python(tmp_path, "-m", "tests.archives.filing.drive_shared_check")


def test_a_helper_gives_way_and_what_it_checked_is_filed(batch, checked_here):
    helped = []
    lead(batch, lambda: helped.append(checking.help_check(batch, nothing, nothing, lambda: False)))
    assert helped == [2]
    assert len(checked_here) == len(set(checked_here)) == 6
    deciding.accept_batch(batch, None, "scanned")
    assert storing.file_batch(batch) == 6


def test_a_check_that_died_goes_on_from_its_finished_parts(batch, checked_here):
    def help_and_die():
        checking.help_check(batch, nothing, nothing, lambda: False)
        raise SystemExit

    with pytest.raises(SystemExit):
        lead(batch, help_and_die)
    positions = []
    lead(batch, progress=lambda *position: positions.append(position))
    assert len(checked_here) == 6
    assert positions == sorted(positions) and positions[-1] == (6, 6)


def test_a_helper_with_other_checks_takes_no_part(batch, monkeypatch):
    def help_with_other_options():
        with monkeypatch.context() as patch:
            patch.setattr(checking.vault, "trust_roots", lambda: (b"another root",))
            assert checking.help_check(batch, nothing, nothing, lambda: True) == 0

    lead(batch, help_with_other_options)


def test_the_part_of_a_helper_that_hangs_is_taken_over(batch, monkeypatch):
    monkeypatch.setattr(sharing, "PATIENCE_SECONDS", 0)
    plan = Plan.of(inbox.path_to_check(batch), checking._options(batch, None))
    (folder := sharing.folder_of(batch) / plan.fingerprint()).mkdir(parents=True)
    with (folder / "1.lock").open("wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        lead(batch)


def test_cancelling_stops_the_helpers_and_leaves_nothing(batch, checked_here):
    def cancel_while_helped():
        checking.help_check(batch, nothing, lambda: checking.abandon_check(batch), lambda: True)
        raise Cancelled

    with pytest.raises(Cancelled):
        lead(batch, cancel_while_helped)
    assert len(checked_here) < 6
    assert (batch.state, sharing.folder_of(batch).exists()) == ("failed", False)


def test_a_small_batch_calls_no_helper(fonds, tmp_path):
    batch = receiving.open_batch(fonds, None, "upload")
    for file in write_sample_batch(tmp_path / "batch", 2).iterdir():
        receiving.add_upload(batch, file.name, [file.read_bytes()], None)
    tasks.submit_and_check(batch, None)
    assert list(Job.objects.values_list("name", "state", "done")) == [("filing.check", "done", 2)]
