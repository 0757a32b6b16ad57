"""Run as a program by `test_sharing.py`: real workers share one batch, and one of them is killed."""

import os
import subprocess
import sys
from pathlib import Path

from lantai.cli import main, start_django
from tests.waiting import eventually

HOME = Path(os.environ["LANTAI_HOME"])
PACKAGES = 8


def work():
    """A worker with one core, which stops before it hands in a part until the file `go` exists."""
    from archives.filing import sharing
    from infopack import workers

    write = sharing.write_durably

    def write_when_told(path, data):
        (HOME / f"at-work-{os.getpid()}").touch()
        eventually((HOME / "go").exists)
        write(path, data)

    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    sharing.PART_PACKAGES, sharing.write_durably, workers.GROUP = 1, write_when_told, 1
    main(["worker", "--queue", "long"])


def drive(workers):
    from archives.core.jobs.models import Job
    from archives.filing import receiving, tasks
    from archives.models import Fonds
    from infopack.samples import write_faulty_batch
    from infopack.validation import validate

    def add_worker():
        workers.append(worker := subprocess.Popen([sys.executable, "-m", __spec__.name, "work"]))
        eventually((HOME / f"at-work-{worker.pid}").exists)

    main(["init", "--fonds", "J183", "--name", "示例"])
    path = write_faulty_batch(HOME / "batch", PACKAGES)
    batch = receiving.open_batch(Fonds.objects.get(), None, "upload")
    for file in path.iterdir():
        receiving.add_upload(batch, file.name, [file.read_bytes()], None)
    lead = tasks.submit_and_check(batch, None)
    for _ in range(3):
        add_worker()

    workers[1].kill()
    (HOME / "go").touch()
    eventually(Job.objects.filter(pk=lead.pk, state="done", done=PACKAGES, attempts=1).exists)
    eventually(Job.objects.filter(name="filing.help_check", result__checked__gt=0).exists)
    batch.refresh_from_db()
    assert (batch.state, batch.failed_count) == ("failed", 6)
    assert batch.report().as_json()["records"] == validate(path).as_json()["records"]
    assert not any((HOME / "cache" / "checks").iterdir())


if __name__ == "__main__":
    start_django()
    started = []
    try:
        work() if sys.argv[1:] else drive(started)
    finally:
        for process in started:
            process.kill()
            process.wait()
