"""Fifty officers browse and search a real `lantai serve` while a batch is checked and filed."""

import os
import random
import re
import statistics
import subprocess
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import requests

from benchmarks import inputs
from benchmarks.bench import LANTAI, Bench, Row, in_django
from benchmarks.search import p95

USERS = 50
PAUSE_SECONDS = (1, 5)  # between one page and a user's next
_SECONDS_ALONE = 30
_WORDS = ("通知", "档案", "安全", "2013", "任务分工", "函")


def during_an_ingest(bench: Bench) -> Iterator[Row]:
    count = bench.scaled(inputs.SMALL_PACKAGES)
    home, batch = inputs.small_records_home(bench, count), inputs.small_batch(bench, count)
    cookies, records = in_django(home, _sign_in_officers)
    pages = [["/"], ["/records/"], [f"/records/?q={word}" for word in _WORDS], records]
    with _server(home) as url:
        for kind in pages * 6:  # a web process loads its templates on their first use
            _fetch(requests.Session(), url + kind[0], cookies[0])
        with _visitors(url, cookies, pages) as answers:
            time.sleep(bench.scaled(_SECONDS_ALONE))
        yield _row(f"{USERS} users, with nothing else running", answers, "")
        with _visitors(url, cookies, pages) as answers:
            run = inputs.ingest(batch, home)
        yield _row(f"{USERS} users during an `ingest` of {count:,}", answers, f"the ingest: {run}")


def _row(work: str, answers: list[tuple[float, bool]], beside: str) -> Row:
    times, errors = [seconds for seconds, _ in answers], sum(not ok for _, ok in answers)
    return Row(
        work,
        f"{len(times)} pages, median {statistics.median(times):.2f} s, slowest {max(times):.2f} s",
        beside,
        f"{errors} errors, p95 {p95(times):.2f} s",
        "none, < 1 s",
        not errors and p95(times) < 1,
    )


@contextmanager
def _visitors(
    url: str, cookies: list[dict[str, str]], pages: list[list[str]]
) -> Iterator[list[tuple[float, bool]]]:
    """They browse until the block ends. The list then has each page's seconds, and whether it came."""
    answers: list[tuple[float, bool]] = []
    stop = threading.Event()
    with ThreadPoolExecutor(USERS) as pool:
        visits = [pool.submit(_browse, url, own, pages, seed, stop) for seed, own in enumerate(cookies)]
        try:
            yield answers
        finally:
            stop.set()
    answers += (answer for visit in visits for answer in visit.result())


def _browse(
    url: str, cookies: dict[str, str], pages: list[list[str]], seed: int, stop: threading.Event
) -> list[tuple[float, bool]]:
    chance, answers = random.Random(seed), []
    pause = chance.uniform(0, statistics.mean(PAUSE_SECONDS))
    while not stop.wait(pause):
        with requests.Session() as session:
            answers.append(_fetch(session, url + chance.choice(chance.choice(pages)), cookies))
        pause = chance.uniform(*PAUSE_SECONDS)
    return answers


def _fetch(session: requests.Session, url: str, cookies: dict[str, str]) -> tuple[float, bool]:
    session.trust_env = False  # no proxy
    started = time.perf_counter()
    try:
        ok = session.get(url, cookies=cookies, allow_redirects=False, timeout=120).status_code == 200
    except requests.RequestException:
        ok = False
    return time.perf_counter() - started, ok


def _sign_in_officers() -> tuple[list[dict[str, str]], list[str]]:
    """Each officer's cookies, and the addresses of some records."""
    from django.test import Client

    from archives.core import accounts
    from archives.models import Fonds, Record

    cookies = []
    for number in range(USERS):
        accounts.give_role(
            user := accounts.add_user(f"officer{number}"), "officer", fonds=Fonds.objects.get()
        )
        (client := Client()).force_login(user)
        cookies.append({name: cookie.value for name, cookie in client.cookies.items()})
    return cookies, [record.get_absolute_url() for record in Record.objects.all()[:500]]


@contextmanager
def _server(home: Path) -> Iterator[str]:
    environment = os.environ | {"LANTAI_HOME": str(home)}
    command = [*LANTAI, "serve", "--port", "0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            addresses = (re.search(r"http://[\d.:]+", line) for line in server.stdout or ())
            if not (address := next(filter(None, addresses), None)):
                raise RuntimeError("The server did not start.")
            yield address[0]
        finally:
            server.terminate()
