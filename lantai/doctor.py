"""`lantai doctor`: what this machine lacks, and how to get it."""

import argparse
import json
import os
import shutil
import subprocess
from collections.abc import Callable
from datetime import timedelta

from infopack import libreoffice
from infopack.text import InputError
from infopack.trust import server_context
from lantai.cli import start_django
from lantai.home import home_folder

LOW_DISK_BYTES = 5 * 2**30
# A status (ok, warning or error) and what was found. An error stops Lantai; a warning, one feature.
Result = tuple[str, str]


def _database() -> Result:
    from django.db import connection

    from archives.core.minimums import check_database

    check_database()
    connection.ensure_connection()
    return "ok", connection.display_name


def _disk() -> Result:
    free = shutil.disk_usage(home_folder()).free
    found = f"{free / 2**30:.1f} GB free in {home_folder()}."
    if not os.access(home_folder(), os.W_OK):
        return "error", f"{home_folder()} cannot be written. Give it to the user who runs Lantai."
    return ("ok", found) if free >= LOW_DISK_BYTES else ("warning", f"{found} Add space before filing.")


def _font() -> Result:
    from archives.core.minimums import check_pango
    from pagekit.printing import NO_FONT, render_pdf

    check_pango()
    # Pango crashes the process on a machine that has no font at all.
    if shutil.which("fc-list") and not subprocess.run(["fc-list"], capture_output=True).stdout:
        return "error", NO_FONT.en
    render_pdf("pagekit/print/base.html", {"title": "电子公文归档登记表"})
    return "ok", "A Chinese form prints."


def _scanner() -> Result:
    from infopack.checks.scanning import connect

    if not (address := os.environ.get("LANTAI_CLAMD")):
        return "warning", "None is set. Run `apt install clamav-daemon`, and set LANTAI_CLAMD to its socket."
    scanner, faults = connect(address)
    if scanner is None:
        return "error", f"clamd does not answer at {address}. Start it, or correct LANTAI_CLAMD."
    return ("warning", "Set AlertExceedsMax yes in clamd.conf.") if faults else ("ok", address)


def _libreoffice() -> Result:
    if found := libreoffice.find_program():
        return "ok", found
    return (
        "warning",
        "Office files cannot be converted. Run `apt install libreoffice-writer libreoffice-calc`.",
    )


def _clock() -> Result:
    from django.db import connection
    from django.utils import timezone

    from archives.models import Event

    now = timezone.localtime()
    logged = Event._meta.db_table in connection.introspection.table_names()
    if logged and Event.objects.filter(at__gt=now + timedelta(minutes=5)).exists():
        return "error", f"It is {now:%F %T}, earlier than the log's last entry. Set the clock."
    return "ok", f"{now:%F %T %z}, not behind the log. It was not compared with a time server."


def _broker() -> Result:
    from archives.core.jobs.broker import app

    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        return "ok", connection.transport.driver_name


def _authorities() -> Result:
    if count := server_context().cert_store_stats()["x509"]:
        return "ok", f"{count} are trusted for the servers that Lantai calls."
    return "warning", "None is trusted, so no server can be called over TLS. Set LANTAI_CA_FILE."


def _user() -> Result:
    return (
        ("ok", "Not root.") if os.geteuid() else ("warning", "This is root. Give Lantai a user of its own.")
    )


CHECKS: dict[str, Callable[[], Result]] = {
    "database": _database,
    "broker": _broker,
    "disk": _disk,
    "font": _font,
    "scanner": _scanner,
    "libreoffice": _libreoffice,
    "authorities": _authorities,
    "clock": _clock,
    "user": _user,
}


def _outcome(name: str, check: Callable[[], Result | None]) -> dict[str, str]:
    try:
        status, message = check() or ("ok", "Read.")
    except InputError as problem:
        status, message = "error", problem.text.en
    except Exception as problem:  # whatever stops a check is its finding
        status, message = "error", " ".join(str(problem).split())
    return {"check": name, "status": status, "message": message}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="lantai doctor", description=__doc__)
    parser.add_argument("--json", action="store_true", help="print one JSON value")
    options = parser.parse_args(argv)
    outcomes = [_outcome("settings", start_django)]
    if outcomes[0]["status"] == "ok":
        outcomes += [_outcome(name, check) for name, check in CHECKS.items()]
    table = "\n".join("{status:<8} {check:<12} {message}".format_map(outcome) for outcome in outcomes)
    print(json.dumps(outcomes, ensure_ascii=False) if options.json else table)
    return int(any(outcome["status"] == "error" for outcome in outcomes))
