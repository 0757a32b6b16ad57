"""Seeded random faults in every kind of long work.

    python -m tests.faults.kills --kills 200 --seed 1

It runs on SQLite, or with LANTAI_TEST_DATABASE_URL on a PostgreSQL database that it makes and drops.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
import traceback
from contextlib import contextmanager
from pathlib import Path

MOUNTED = "LANTAI_TEST_SMALL_DISK"
# Only the processes below `unshare` see this mount, and it ends with them.
ON_SMALL_DISK = [
    *("unshare", "--map-root-user", "--mount", "sh", "-c"),
    f'mount -t tmpfs -o size=48m tmpfs "$0" && TMPDIR="$0" {MOUNTED}=1 exec "$@"',
]


def parse(arguments):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=200, help="the number of faults, over all scenarios")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--fault", choices=["kill", "fill", "drop"], default="kill")
    parser.add_argument("--scenario", action="append", help="only this one; may be repeated")
    parser.add_argument("--step", type=int, action="append", help="only at this step; may be repeated")
    parser.add_argument("--every", nargs="*", metavar="KIND", help="at every step, or those of these kinds")
    return parser.parse_args(arguments)


def random_steps(kinds, count, chance):
    """Each kind of step is as likely as another, or the few commits would seldom be hit."""
    weights = [1 / kinds.count(kind) for kind in kinds]
    order = sorted(range(len(kinds)), key=lambda step: chance.expovariate(weights[step]))
    return sorted(order[:count])


@contextmanager
def own_database():
    from django.db import connection

    from archives.core.schema import create_tables

    if connection.vendor == "sqlite":
        create_tables()
        yield
        return
    name = f"{connection.settings_dict['NAME']}_faults_{os.getpid()}"
    with connection._nodb_cursor() as cursor:
        cursor.execute(f'CREATE DATABASE "{name}"')
    connection.settings_dict["NAME"] = name
    connection.settings_dict.setdefault("OPTIONS", {})["options"] = "-c synchronous_commit=off"
    try:
        create_tables()
        yield
    finally:
        connection.close()
        with connection._nodb_cursor() as cursor:
            cursor.execute(f'DROP DATABASE "{name}" WITH (FORCE)')


def run_scenario(name, count, options):
    """Returns the numbers of trials and of failures."""
    from tests.faults.trials import trials_of

    chance, failed = random.Random(f"{options.seed} {name}"), 0
    with tempfile.TemporaryDirectory() as folder, trials_of(name, Path(folder).resolve()) as trials:
        chosen = options.step or random_steps(trials.steps, count, chance)
        if options.every is not None:
            chosen = [n for n, kind in enumerate(trials.steps) if kind in (options.every or [kind])]
        for step in chosen:
            by_sweep = random.Random(f"{options.seed} {name} {step}").random() < 0.5
            try:
                trials.run(options.fault, step, by_sweep=by_sweep)
            except (Exception, SystemExit):
                failed += 1
                print(f"FAILED --scenario {name} --step {step} ({trials.steps[step]}, {by_sweep=})")
                traceback.print_exc(limit=-2, chain=False, file=sys.stdout)
        print(f"{name}: {len(chosen)} of {len(trials.steps)} steps, {failed} failed", flush=True)
    return len(chosen), failed


def main(arguments):
    options = parse(arguments)
    if options.fault == "fill" and MOUNTED not in os.environ:
        with tempfile.TemporaryDirectory() as disk:
            return subprocess.call([*ON_SMALL_DISK, disk, sys.executable, "-m", __spec__.name, *arguments])
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    from django.db import connection

    from lantai.cli import start_django

    start_django()
    from tests.faults.scenarios import SCENARIOS

    if options.fault == "drop" and connection.vendor != "postgresql":
        sys.exit("--fault drop needs PostgreSQL: set LANTAI_TEST_DATABASE_URL.")
    names, began = options.scenario or list(SCENARIOS), time.monotonic()
    shares = [len(range(place, options.kills, len(names))) for place in range(len(names))]
    with own_database():
        results = [run_scenario(name, count, options) for name, count in zip(names, shares, strict=True)]
    trials, failed = map(sum, zip(*results, strict=True))
    seconds = time.monotonic() - began
    print(f"{connection.vendor}, {options.fault}: {trials} trials, {failed} failed, {seconds:.0f} s")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
