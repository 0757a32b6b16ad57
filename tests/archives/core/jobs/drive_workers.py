"""Run as a program by `test_workers.py`: it puts real workers through their paces, in a home of its own."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from lantai.cli import start_django
from tests.waiting import eventually


def start_worker(queue):
    return subprocess.Popen(
        [sys.executable, "-m", "tests.archives.core.jobs.sample_jobs", "worker", "--queue", queue]
    )


def drive(workers):
    from archives.core.jobs import start_job
    from archives.core.jobs.models import Job
    from archives.core.jobs.scheduling import sweep
    from archives.core.jobs.starting import announce
    from archives.core.schema import migrate_if_needed
    from tests.archives.core.jobs import sample_jobs

    def reaches(job, **fields):
        eventually(Job.objects.filter(pk=job.pk, **fields).exists)

    migrate_if_needed()
    go, runs = (Path(os.environ["LANTAI_HOME"], name) for name in ("go", "runs"))
    long = start_job(sample_jobs.wait_for_file, user=None, path=str(go))
    workers += [start_worker("long"), start_worker("short")]
    reaches(long, state="running", done=3)

    short = start_job(sample_jobs.note, user=None, path=str(runs))
    assert announce(short)
    reaches(start_job(sample_jobs.use_pool, user=None), state="done", result=7)
    assert runs.read_text() == "ran\n", "a doubled message ran its job twice"

    workers[0].send_signal(signal.SIGKILL)
    workers[0].wait()
    go.touch()
    sweep()
    workers.append(start_worker("long"))
    reaches(long, state="done", attempts=2)


if __name__ == "__main__":
    start_django()
    started = []
    try:
        drive(started)
    finally:
        for worker in started:
            worker.kill()
            worker.wait()
