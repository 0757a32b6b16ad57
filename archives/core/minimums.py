"""What Lantai needs of the machine's libraries and of its database, asked before anything is written."""

import ctypes
import sys
from contextlib import closing, suppress

from django.db import NotSupportedError, connection

from infopack.text import InputError, Text

OLDEST_PANGO = (1, 44)
# A part that SQLite can be built without, and a statement that needs it.
SQLITE_PARTS = {
    "FTS5": "CREATE VIRTUAL TABLE words USING fts5(word)",
    "JSON": "SELECT * FROM json_each('[]')",
}

TOO_OLD = Text(
    "{name} 的版本是 {found}，兰台需要 {needed} 及以上版本。{remedy}",
    "{name} is at version {found}, and Lantai needs {needed} or later. {remedy}",
)
SQLITE_LACKS = Text(
    "本机的 SQLite 缺少 {part} 功能。{remedy}", "This SQLite is built without {part}. {remedy}"
)
USE_THE_BUNDLE = Text(
    "请改用兰台的离线安装包（其中自带此库），或升级此库。",
    "Install Lantai from its offline bundle, which brings this library, or upgrade the library.",
)
UPGRADE_THE_SERVER = Text(
    "请升级数据库服务器，或在 LANTAI_DATABASE_URL 中指定另一台。",
    "Upgrade the database server, or name another in LANTAI_DATABASE_URL.",
)
NOT_UTF8 = Text(
    "PostgreSQL 数据库 {name} 的编码是 {found}，兰台需要 UTF8。请新建数据库（{command}），"
    "并在 LANTAI_DATABASE_URL 中指定它；已有的数据可用 pg_dump 迁入。",
    "The PostgreSQL database {name} has the encoding {found}, and Lantai needs UTF8. Make a new one "
    "({command}) and name it in LANTAI_DATABASE_URL; pg_dump carries over what this one holds.",
)
CREATE_DATABASE = "createdb --encoding=UTF8 --locale=C --template=template0 NAME"


class UnfitMachine(InputError):
    """A library or the database is of no use to Lantai."""


def check_machine() -> None:
    check_pango()
    check_database()


def require_libraries(status: int = 1) -> None:
    """End a web server or a worker that could not work. These may start before the database server does."""
    try:
        check_pango()
        if connection.vendor == "sqlite":
            _check_sqlite()
    except UnfitMachine as problem:
        print(problem.text.zh, problem.text.en, sep="\n", file=sys.stderr)
        raise SystemExit(status) from None


def check_pango() -> None:
    """An old Pango loads, and fails in the middle of a form. A missing one is reported when printing."""
    if found := _pango_version():
        _require("Pango", found, OLDEST_PANGO, USE_THE_BUNDLE)


def check_database() -> None:
    """Raises Django's own errors if a database server does not answer."""
    if connection.vendor == "sqlite":
        _check_sqlite()
    elif connection.vendor == "postgresql":
        _check_postgresql()


def _check_postgresql() -> None:
    with suppress(NotSupportedError):  # how Django refuses an old server, to which it stays connected
        connection.ensure_connection()
    _require_database_version(UPGRADE_THE_SERVER)
    server = connection.connection.info
    if (found := server.parameter_status("server_encoding")) != "UTF8":
        raise UnfitMachine(NOT_UTF8.format(name=server.dbname, found=found, command=CREATE_DATABASE))


def _check_sqlite() -> None:
    import sqlite3

    _require_database_version(USE_THE_BUNDLE)
    with closing(sqlite3.connect(":memory:")) as probe:
        for part, statement in SQLITE_PARTS.items():
            try:
                probe.execute(statement)
            except sqlite3.OperationalError:
                raise UnfitMachine(SQLITE_LACKS.format(part=part, remedy=USE_THE_BUNDLE)) from None


def _pango_version() -> tuple[int, ...] | None:
    """Asked of the library itself, since WeasyPrint takes a second to import."""
    try:
        number = ctypes.CDLL("libpango-1.0.so.0").pango_version()
    except OSError:
        return None
    return number // 10000, number // 100 % 100, number % 100


def _require_database_version(remedy: Text) -> None:
    needed = connection.features.minimum_database_version or ()
    _require(connection.display_name, connection.get_database_version(), needed, remedy)


def _require(name: str, found: tuple[int, ...], needed: tuple[int, ...], remedy: Text) -> None:
    if found < needed:
        versions = {"found": ".".join(map(str, found)), "needed": ".".join(map(str, needed))}
        raise UnfitMachine(TOO_OLD.format(name=name, remedy=remedy, **versions))
