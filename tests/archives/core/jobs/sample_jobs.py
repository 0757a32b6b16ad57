"""Jobs for the tests. Run as a program, it is the `lantai` command with these jobs declared."""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from archives.core.jobs import job
from archives.core.refusals import Refused
from infopack.text import InputError, Text

aborted = []


@job("sample.note", title="Note", queue="short")
def note(job, path):
    with Path(path).open("a") as file:
        file.write("ran\n")
    return {"by": job.user and job.user.username}


@job("sample.wait", title="Wait", on_abort=lambda job, path: aborted.append(path))
def wait_for_file(job, path):
    for _ in range(3000):
        if Path(path).exists():
            return
        job.progress(3, 4)
        time.sleep(0.02)


@job("sample.pool", title="Pool", queue="short")
def use_pool(job):
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(abs, -7).result()


@job("sample.fail", title="Fail", on_abort=lambda job, how: aborted.append(how))
def fail(job, how):
    raise {
        "input": InputError(Text("文件损坏", "The file is damaged")),
        "refused": Refused("不可以"),
        "disk": OSError(28, "No space left on device"),
        "bug": KeyError("secret detail"),
    }[how]


if __name__ == "__main__":
    from lantai.cli import main

    sys.exit(main())
