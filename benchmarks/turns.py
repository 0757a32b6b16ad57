"""How long a writer keeps the others waiting, and how long readers take meanwhile, on each database."""

import io
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks import inputs
from benchmarks.bench import Bench, Row, at_most, in_django
from benchmarks.import_catalog import catalogue
from benchmarks.search import create_database

HELD_SECONDS = 10
_ATTESTED = ("--fonds", inputs.FONDS, "--attest-scan", "Made by the benchmark", "--json")


def readers(bench: Bench) -> Iterator[Row]:
    for name, call in _installations(bench):
        times = call(_read_while_held, inputs.small_batch(bench, 20))
        each = ", ".join(f"{page} {seconds:.2f}" for page, seconds in times.items())
        work = f"Readers while a writer has its turn for {HELD_SECONDS} s, {name}"
        yield at_most(work, each, "", max(times.values()), 1, " s")


def longest(bench: Bench) -> Iterator[Row]:
    packages, rows = bench.scaled(inputs.SMALL_PACKAGES), bench.scaled(5000)
    table = catalogue(bench, rows)
    scans = bench.cached(f"scans-{rows}", partial(_draw_scans, table))
    works = {
        f"`ingest` of {packages:,}": (
            _command,
            "ingest",
            inputs.small_batch(bench, packages, 1999),
            *_ATTESTED,
        ),
        f"a new level for those {packages:,}": (_change_levels,),
        f"{rows:,} rows imported with scans": (
            _command,
            "import_catalog",
            table,
            "--scans",
            scans,
            *_ATTESTED,
        ),
        "`reindex`": (_command, "reindex"),
        "`backup`": (_command, "backup", "{home}-backup", "--json"),
    }
    for name, call in _installations(bench):
        for work, arguments in works.items():
            turns, whole = call(_turns_of, *arguments)
            seconds, processor = max(turns)
            measured = f"of {len(turns)} turns; CPU {processor:.2f} s"
            yield at_most(f"Longest turn, {name}: {work}", measured, f"all: {whole:.0f} s", seconds, 1, " s")


def _installations(bench: Bench) -> Iterator[tuple[str, Callable[..., Any]]]:
    databases = {"SQLite": ""}
    if bench.postgresql:
        create_database(bench.postgresql, "lantai_benchmark_turns")
        databases["PostgreSQL"] = f"{bench.postgresql.rpartition('/')[0]}/lantai_benchmark_turns"
    for name, database in databases.items():
        call = partial(in_django, bench.scratch / name, database=database)
        call(_command, "init", "--fonds", inputs.FONDS, "--name", "示例市档案局")
        yield name, call


def _command(*arguments: object) -> None:
    from django.conf import settings
    from django.core.management import call_command

    call_command(*(str(one).format(home=settings.LANTAI_HOME) for one in arguments), stdout=io.StringIO())


def _draw_scans(table: Path, folder: Path) -> None:
    from PIL import Image

    from infopack.tables.catalogue import read_catalogue

    for number, entry in enumerate(read_catalogue(table, inputs.FONDS).entries):
        page = Image.new("RGB", (200, 280), (number % 256, number // 256, 255))
        page.save(folder / f"{entry.description.code}.jpg", dpi=(300, 300))


def _change_levels() -> None:
    from access.permissions.levels import review
    from archives.models import Record

    review(Record.objects.all(), None, "benchmark", level="internal")


def _turns_of(work: Callable[..., None], *arguments: object) -> tuple[list[tuple[float, float]], float]:
    """Each turn's seconds and this thread's CPU seconds, from getting the turn to the end of its commit."""
    from django.db import connection

    from archives.core import turns

    found: list[tuple[float, float]] = []
    begun: list[tuple[float, float]] = []

    def begin(await_turn: Callable[[], None] = turns.await_turn) -> None:
        await_turn()
        begun.append((time.perf_counter(), time.thread_time()))

    def end(commit: Callable[[], None] = connection.commit) -> None:
        commit()
        found.extend((time.perf_counter() - wall, time.thread_time() - cpu) for wall, cpu in begun)
        begun.clear()

    started = time.perf_counter()
    with mock.patch.object(turns, "await_turn", begin), mock.patch.object(connection, "commit", end):
        work(*arguments)
    return found, time.perf_counter() - started


@contextmanager
def _turn_held() -> Iterator[None]:
    from archives.core import events
    from archives.core.transactions import exclusive

    def hold() -> None:
        with exclusive():
            events.FONDS_CHANGED.write(None)
            taken.set()
            time.sleep(HELD_SECONDS)

    taken, writer = threading.Event(), threading.Thread(target=hold)
    writer.start()
    taken.wait()
    yield
    writer.join()


def _read_while_held(batch: Path) -> dict[str, float]:
    from django.test import Client
    from django.urls import reverse

    from archives.core import accounts
    from archives.models import Fonds, RecordFile

    _command("ingest", batch, *_ATTESTED)
    officer = accounts.add_user("officer", password=(password := "Qing-song-42"))
    accounts.give_role(officer, "officer", fonds=Fonds.objects.get())
    file, token = RecordFile.objects.filter(format="pdf").earliest("pk"), accounts.issue_token(officer)
    client = Client(headers={"Host": "localhost"})
    program = Client(headers={"Host": "localhost", "Authorization": f"Token {token}"})
    sign_in = partial(client.post, "/sign-in/")
    requests = {
        "wrong password": (200, partial(sign_in, {"username": "officer", "password": "wrong"})),
        "sign-in": (302, partial(sign_in, {"username": "officer", "password": password})),
        "search": (200, partial(client.get, "/records/?q=通知")),
        "record": (200, partial(client.get, file.record.get_absolute_url())),
        "page": (200, partial(client.get, reverse("reading:page", args=[file.uuid, 1]))),
        "download": (200, partial(client.get, reverse("archives:file", args=[file.uuid]))),
        "API": (200, partial(program.get, f"/api/v1/records/{file.record.uuid}/")),
        "healthz": (200, partial(client.get, "/healthz")),
    }

    def timed(status: int, request: Callable[[], Any]) -> float:
        started, answer = time.perf_counter(), request()
        if answer.status_code != status:
            raise RuntimeError(f"{request} gave {answer.status_code}")
        answer.getvalue()
        return time.perf_counter() - started

    for request in requests.values():
        timed(*request)  # a web process loads its templates on their first use
    client.post("/sign-out/")
    with _turn_held():
        return {name: timed(*request) for name, request in requests.items()}
