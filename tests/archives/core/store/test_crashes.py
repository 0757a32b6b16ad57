"""A child process is killed before each of its file-system operations in turn."""

import itertools
import os
import shutil
import signal
import sys

import pytest

from archives.core.store import Store
from tests.builders.ocfl import assert_valid_ocfl

BY = {"message": "test", "user": "test"}
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def killed_at(step, action):
    """Whether the action was still running at its `step`-th operation."""
    if (child := os.fork()) == 0:
        steps = itertools.count()

        def kill(event, _arguments):
            if event in ("os.rename", "os.mkdir", "os.rmdir", "os.remove") and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(kill)
        try:
            action()
        except BaseException:
            os._exit(1)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0


def snapshot(folder):
    return {p.relative_to(folder): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


@pytest.mark.parametrize("killed_in", ["publish", "undo", "finish"])
def test_recovery_gives_all_or_nothing(tmp_path, monkeypatch, killed_in):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)  # a killed process loses no cached write
    live, saved = tmp_path / "live", tmp_path / "saved"
    store = Store(live / "store", live / "work")
    store.initialise()
    first = store.begin()
    for name in ("urn:x:updated", "urn:x:replaced"):
        first.stage(name, {"a": b"old"}, after=0, **BY)
    first.publish()
    first.finish()
    expected = snapshot(live / "store")
    change = store.begin()
    change.stage("urn:x:new", {"a": b"new"}, after=0, **BY)
    change.stage("urn:x:updated", {"a": b"new"}, after=1, **BY)
    change.stage_replacement("urn:x:replaced", {"tombstone": b"gone"}, **BY)
    if killed_in != "publish":
        change.publish()
    if killed_in == "finish":
        expected = snapshot(live / "store")
    shutil.copytree(live, saved)

    for step in itertools.count():
        killed = killed_at(step, getattr(change, killed_in))
        for unfinished in store.unfinished():
            unfinished.finish() if killed_in == "finish" else unfinished.undo()
        assert snapshot(live / "store") == expected, step
        assert store.unfinished() == []
        assert not list((live / "work").glob("*/displaced/*"))
        if not killed:
            break
        shutil.rmtree(live)
        shutil.copytree(saved, live)
    assert step > 8
    assert_valid_ocfl(live / "store")
