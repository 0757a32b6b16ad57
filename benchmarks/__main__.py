"""Measure Lantai beside its peers, on seeded data, and print the table."""

import argparse
import os
import platform
import sys
import tempfile
import time
import traceback
from importlib import import_module
from pathlib import Path

from benchmarks.bench import Bench, Row, cores

# Name: its function in this package. The quick ones come first.
BENCHMARKS = {
    "startup": "validate.startup",
    "bombs": "bombs.refusals",
    "validate-small": "validate.small_packages",
    "validate-large": "validate.large_packages",
    "validate-memory": "validate.one_huge_package",
    "ingest": "ingest.beside_ocfl",
    "phases": "phases.per_package",
    "users": "users.during_an_ingest",
    "readers": "turns.readers",
    "turns": "turns.longest",
    "search-sqlite": "search.on_sqlite",
    "reading": "reading.long_files",
    "long-item": "reading.long_item",
    "ocr": "ocr.generated_scans",
    "import": "import_catalog.ten_times_the_rows",
    "scans": "import_scans.digitised_volumes",
    "audit": "upkeep.audit",
    "sizing": "upkeep.per_record",
    "growth": "ingest.ten_times_the_batch",
    "transfer": "transfer.large_records",
    "search-postgresql": "search.on_postgresql",
}
QUICK = 0.02


def main() -> int:
    """1 if a target was missed or a benchmark broke."""
    parser = _parser()
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    # Whatever installation the shell is set up for must stay out of reach.
    for variable in [name for name in os.environ if name.startswith("LANTAI_")]:
        del os.environ[variable]
    # An installed program does not compile itself at each start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    options.cache.mkdir(parents=True, exist_ok=True)
    print(f"{_machine()}; scale {options.scale:g}\n")
    print("| Work | Measured | Beside | Result | Target | Met |\n|---|---|---|---|---|---|", flush=True)
    verdicts = [_run(name, options) for name in options.names or BENCHMARKS]
    return 0 if all(verdicts) else 1


def _run(name: str, options: argparse.Namespace) -> bool:
    module, function = BENCHMARKS[name].split(".")
    started, all_met = time.perf_counter(), True
    with tempfile.TemporaryDirectory(dir=options.cache, prefix="scratch-") as scratch:
        bench = Bench(options.cache.resolve(), Path(scratch).resolve(), options.scale, options.postgresql)
        try:
            for row in getattr(import_module(f"benchmarks.{module}"), function)(bench):
                print(row.as_markdown(), flush=True)
                all_met &= row.met is not False
        except Exception:
            traceback.print_exc()
            print(Row(name, "broke off", met=False).as_markdown(), flush=True)
            all_met = False
    print(f"({name} took {time.perf_counter() - started:.0f} s)", file=sys.stderr)
    return all_met


def _machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return (
        f"{cores()} cores of {models[0] if models else platform.machine()}, {memory / 1e9:.0f} GB, "
        f"Python {platform.python_version()}, load {os.getloadavg()[0]:.1f} at the start"
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "lantai-benchmarks")
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(BENCHMARKS)}")
    add("--scale", type=float, default=1, help="multiplies every size; the targets are meant for 1")
    add("--quick", dest="scale", action="store_const", const=QUICK, help=f"the same as --scale {QUICK}")
    add("--cache", type=Path, default=cache, help="keeps generated data between runs; default: %(default)s")
    add("--postgresql", metavar="URL", default="", help="a server to create lantai_benchmark_* databases on")
    return parser


if __name__ == "__main__":
    sys.exit(main())
