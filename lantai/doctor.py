"""`lantai doctor`: what this machine lacks, and how to get it."""

import argparse
import json
import os
import shutil
import subprocess
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from infopack import libreoffice
from infopack.text import InputError
from infopack.trust import server_context
from lantai.cli import start_django
from lantai.home import home_folder

LOW_DISK_BYTES = 5 * 2**30
# Below /etc, and what each needs to take the longest search.
LONG_ADDRESSES = {
    "systemd/system/lantai-web.service": "--config python:lantai.web_server",
    "nginx/*/lantai*": "large_client_header_buffers 4 64k;",
}
# A status (ok, warning or error) and what was found. An error stops Lantai; a warning, one feature.
Result = tuple[str, str]


def _database() -> Result:
    from django.db import connection

    from archives.core.ailments import check_database_file
    from archives.core.minimums import check_database

    check_database()
    connection.ensure_connection()
    check_database_file()
    return "ok", connection.display_name


def _disk() -> Result:
    from archives.core.ailments import check_home

    check_home()
    free = shutil.disk_usage(home_folder()).free
    found = f"{free / 2**30:.1f} GB free in {home_folder()}."
    return ("ok", found) if free >= LOW_DISK_BYTES else ("warning", f"{found} Add space before filing.")


def _temporary_folder() -> Result:
    from archives.core.ailments import check_temporary_folder, temporary_folder

    check_temporary_folder()
    return "ok", f"{shutil.disk_usage(temporary_folder()).free / 2**30:.1f} GB free in {temporary_folder()}."


def _is_set_up() -> bool:
    from django.db import connection

    from archives.models import Event

    return Event._meta.db_table in connection.introspection.table_names()


def _store() -> Result:
    from archives.core import ailments, commands, vault

    if _is_set_up():
        commands.refuse_if_catalogue_is_lost()
        ailments.check_store()
    return "ok", f"{vault.store().storage.address}. Its files were not read; `lantai audit` does that."


def _keys() -> Result:
    from archives.core import ailments, vault

    if _is_set_up():
        ailments.check_keys()
    made = (vault.keys_folder() / "authority").exists()
    return "ok", vault.keyring().fingerprint if made else "They are made on first use."


def _web_servers() -> Result:
    """Only those that are set up where the deployment guide puts them."""
    files = {path: line for pattern, line in LONG_ADDRESSES.items() for path in Path("/etc").glob(pattern)}
    for path, line in files.items():
        if line.split()[0] not in path.read_text():
            return "warning", f"A long search gets error 414. Add `{line}` to {path}."
    return "ok", ", ".join(map(str, files)) or "No systemd unit or nginx site was found, so none was checked."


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
    from django.utils import timezone

    from archives.models import Event

    now = timezone.localtime()
    if _is_set_up() and Event.objects.filter(at__gt=now + timedelta(minutes=5)).exists():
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
    "temporary": _temporary_folder,
    "store": _store,
    "keys": _keys,
    "web": _web_servers,
    "font": _font,
    "scanner": _scanner,
    "libreoffice": _libreoffice,
    "authorities": _authorities,
    "clock": _clock,
    "user": _user,
}


def _cause(problem: Exception) -> str:
    from archives.core.ailments import cause_of

    return cause.en if (cause := cause_of(problem)) else str(problem)


def _outcome(name: str, check: Callable[[], Result | None]) -> dict[str, str]:
    try:
        status, message = check() or ("ok", "Read.")
    except InputError as problem:
        status, message = "error", problem.text.en
    except Exception as problem:  # whatever stops a check is its finding
        status, message = "error", " ".join((_cause(problem) if name in CHECKS else str(problem)).split())
    return {"check": name, "status": status, "message": message}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="lantai doctor", description=__doc__)
    parser.add_argument("--json", action="store_true", help="print one JSON value")
    options = parser.parse_args(argv)
    outcomes = [_outcome("settings", start_django)]
    if outcomes[0]["status"] == "ok":
        from django.utils import translation

        with translation.override("en"):
            outcomes += [_outcome(name, check) for name, check in CHECKS.items()]
    table = "\n".join("{status:<8} {check:<12} {message}".format_map(outcome) for outcome in outcomes)
    print(json.dumps(outcomes, ensure_ascii=False) if options.json else table)
    return int(any(outcome["status"] == "error" for outcome in outcomes))
