"""A Redis that is killed and comes back empty, under a real worker."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from pathlib import Path

from lantai.sources import ROOT
from tests.programs import require
from tests.waiting import eventually, free_port, listens


@contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


@contextmanager
def redis(program, port, home):
    with running(program, "--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", home):
        eventually(lambda: listens(int(port)))
        yield


def restart_the_broker(program, port, home):
    from archives.core.jobs import scheduling, start_job
    from archives.core.jobs.models import Job
    from archives.core.schema import migrate_if_needed
    from tests.archives.core.jobs import sample_jobs

    def all_done():
        scheduling.sweep()
        return not Job.objects.unfinished().exists()

    migrate_if_needed()
    scheduling.REPEAT_AFTER = timedelta(seconds=1)
    with ExitStack() as worker:
        with redis(program, port, home):
            busy = start_job(sample_jobs.wait_for_file, user=None, path=str(home / "go"))
            worker.enter_context(
                running(sys.executable, "-m", sample_jobs.__name__, "worker", "--queue", "long")
            )
            eventually(Job.objects.filter(pk=busy.pk, state="running").exists)
            lost = start_job(sample_jobs.wait_for_file, user=None, path=str(home / "go"))
        unsent = start_job(sample_jobs.wait_for_file, user=None, path=str(home / "go"))
        assert list(Job.objects.filter(announced_at=None)) == [unsent]
        (home / "go").touch()
        eventually(Job.objects.filter(pk=busy.pk, state="done").exists)
        assert Job.objects.get(pk=lost.pk).state == "queued"
        with redis(program, port, home):
            eventually(all_done)
    assert list(Job.objects.values_list("state", "attempts")) == [("done", 1)] * 3


def test_running_waiting_and_unsent_jobs_each_run_once(tmp_path):
    port = str(free_port())
    environment = {
        "DJANGO_SETTINGS_MODULE": "lantai.settings",
        "LANTAI_HOME": str(tmp_path),
        "LANTAI_BROKER_URL": f"redis://127.0.0.1:{port}/0",
    }
    command = [sys.executable, "-m", "tests.faults.test_broker", require("redis-server"), port]
    ran = subprocess.run(command, env=os.environ | environment, cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


if __name__ == "__main__":
    from lantai.cli import start_django

    start_django()
    restart_the_broker(*sys.argv[1:], Path(os.environ["LANTAI_HOME"]))
