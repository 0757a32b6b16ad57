"""Search with permissions beside a plain `icontains`, and the main pages beside a tenth of the holdings."""

import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from benchmarks.bench import Bench, Row, at_most, in_django

QUERIES = {
    "one character": ["的", "水", "函", "殡"],
    "two characters": ["通知", "安全", "预算", "移民", "台账", "古籍"],
    "phrase": ["安全生产", "水库移民", "专款专用", "桐柏", "量子计算机"],
    "several words": ["安全 通知", "档案 请示", "移民 经费 批复"],
    "number or code": ["[2014]15号", "示档发【2010】", "J101-WS·2014", "J119-WS", "-0015"],
}
ROUNDS = 3
USERS = {"an officer": "user0", "a requester": "user1", "a requester of all fonds": "user2"}


def milliseconds(work: Callable[[], Any], rounds: int = ROUNDS) -> list[float]:
    """After one run that warms the caches."""
    times = []
    for _ in range(rounds + 1):
        started = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - started))
    return times[1:]


def p95(times: list[float]) -> float:
    return statistics.quantiles(times, n=20, method="inclusive")[-1]


def browser(user: Any) -> Callable[..., Any]:
    from django.test import Client

    client = Client(headers={"host": "localhost"})
    client.force_login(user)

    def get(url: str, **parameters: Any) -> Any:
        response = client.get(url, parameters)
        if response.status_code != 200:
            raise RuntimeError(f"{url} {parameters} answered {response.status_code}")
        return response

    return get


def time_pages() -> dict[str, float]:
    from archives.models import Record, User

    officer = User.objects.get(username=USERS["an officer"])
    get, records = browser(officer), Record.objects.visible_to(officer)
    pages = {
        "record list": partial(get, "/records/"),
        "last page": partial(get, "/records/", page=-(-records.count() // 50)),
        "record page": partial(get, records[0].get_absolute_url()),
        "home": partial(get, "/"),
    }
    return {name: statistics.median(milliseconds(page, 7)) for name, page in pages.items()}


def plain_search(query: str) -> None:
    """A count and a page of titles, with no permissions, file text, facets or HTTP."""
    from archives.models import Record

    found = Record.objects.defer("document_json")
    for word in query.split():
        found = found.filter(title__icontains=word)
    found.count()
    list(found[:50])


def time_searches() -> dict[str, dict[str, list[float]]]:
    """Milliseconds, by who searches and by kind of query."""
    from archives.models import User

    ways: dict[str, Callable[..., Any]] = {
        who: partial(browser(User.objects.get(username=name)), "/api/v1/records/")
        for who, name in USERS.items()
    }
    ways["icontains"] = lambda q: plain_search(q)
    return {
        who: {
            kind: [ms for query in queries for ms in milliseconds(partial(way, q=query))]
            for kind, queries in QUERIES.items()
        }
        for who, way in ways.items()
    }


def on_sqlite(bench: Bench) -> Iterator[Row]:
    return _rows(bench, bench.scaled(100_000), "", 100)


def on_postgresql(bench: Bench) -> Iterator[Row]:
    if not bench.postgresql:
        return iter([Row("Search on PostgreSQL", "not run: give `--postgresql URL`")])
    return _rows(bench, bench.scaled(1_000_000), bench.postgresql, 200)


def _rows(bench: Bench, size: int, server: str, target: int) -> Iterator[Row]:
    where = f"{size:,} records, {'PostgreSQL' if server else 'SQLite'}"
    tenth, whole = _holdings(bench, size // 10, server), _holdings(bench, size, server)
    searches = whole(time_searches)
    plain = p95([ms for times in searches.pop("icontains").values() for ms in times])
    for who, kinds in searches.items():
        every = [ms for times in kinds.values() for ms in times]
        slowest = max(kinds, key=lambda kind: p95(kinds[kind]))
        measured = (
            f"median {statistics.median(every):.0f} ms; slowest: {slowest}, {p95(kinds[slowest]):.0f} ms"
        )
        beside = f"`icontains`: p95 {plain:.0f} ms"
        yield at_most(f"Search by {who}, {where}: p95", measured, beside, p95(every), target, " ms")
    small = tenth(time_pages)
    for page, ms in whole(time_pages).items():
        beside = f"at a tenth: {small[page]:.0f} ms"
        yield at_most(f"{page.capitalize()}, {where}", f"{ms:.0f} ms", beside, ms / small[page], 1.5)


def _holdings(bench: Bench, size: int, server: str) -> Callable[[Callable[[], Any]], Any]:
    """Gives what calls a function in an installation of so many records."""
    name = f"lantai_benchmark_{size}"
    database = server and urlsplit(server)._replace(path=name).geturl()

    def fill(home: Path) -> None:
        if server:
            create_database(server, name)
        in_django(home, _fill, size, database=database)

    home = bench.cached(f"holdings-{'postgresql' if server else 'sqlite'}-{size}", fill)
    in_django(home, _migrate, database=database)
    return partial(in_django, home, database=database)


def create_database(server: str, name: str) -> None:
    import psycopg

    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"DROP DATABASE IF EXISTS {name}")
        connection.execute(f"CREATE DATABASE {name}")


def _migrate() -> None:
    from archives.core.schema import migrate_if_needed

    migrate_if_needed()


def _fill(size: int) -> None:
    from archives.core import accounts, vault
    from archives.models import User
    from benchmarks import holdings

    _migrate()
    vault.store().initialise()
    offices = holdings.add_offices()
    officer, requester, of_all_fonds = map(accounts.add_user, USERS.values())
    accounts.give_role(officer, "officer", fonds=offices[0][0])
    accounts.give_role(requester, "requester", fonds=offices[0][0])
    accounts.give_role(of_all_fonds, "requester", fonds=None)
    others = User.objects.bulk_create(User(username=f"other{n}") for n in range(500))
    holdings.add_records(offices, 0, size)
    holdings.add_grants([of_all_fonds, requester, *others], size // 10)
