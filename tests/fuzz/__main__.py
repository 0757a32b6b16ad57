"""Fuzz one parser: `pip install atheris`, then `python -m tests.fuzz TARGET FOLDER [-max_total_time=60]`.

The folder keeps the inputs that reached new code, and may be given real files. An input that raises, hangs or
takes too much memory is written there as `finding-…`; once mended, it belongs in `test_findings.py`.
"""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["infopack"]):
    from infopack.formats import media, ole, readers, rtf  # noqa: F401  otherwise loaded on first use
    from infopack.formats.ofd.drawing import pages  # noqa: F401
    from infopack.tables.readers import dbase, delimited, json_list, markup, word  # noqa: F401
    from tests.fuzz.targets import TARGETS, attempt

if len(sys.argv) < 3 or sys.argv[1] not in TARGETS:
    sys.exit(f"{__doc__}\nTargets: {', '.join(TARGETS)}")
name, folder, *flags = sys.argv[1:]
read, seeds = TARGETS[name]()
Path(folder).mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(seeds):
    Path(folder, f"seed-{number}").write_bytes(seed)
usual = ["-max_total_time=20", "-timeout=10", "-rss_limit_mb=1024", "-print_final_stats=1"]
arguments = [sys.argv[0], folder, f"-artifact_prefix={folder}/finding-", *usual, *flags]
atheris.Setup(arguments, lambda data: attempt(read, data))
atheris.Fuzz()
