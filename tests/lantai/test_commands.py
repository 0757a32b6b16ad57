import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from lantai.sources import ROOT
from tests.waiting import eventually, free_port, listens


def test_help_lists_own_commands_and_an_unknown_one_is_a_wrong_call(lantai):
    assert {"validate", "serve", "worker", "ingest"} <= set(lantai("--help").stdout.split())
    result = lantai("valdate")
    assert (result.returncode, "Did you mean validate?" in result.stderr) == (2, True)


def test_deployment_checks_are_clean_behind_https(lantai):
    result = lantai("check", "--deploy", "--tag", "security", "--fail-level", "WARNING", LANTAI_HTTPS="1")
    assert result.returncode == 0, result.stderr


def test_doctor_names_what_is_missing(lantai, tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    result = lantai(
        "doctor", "--json", LANTAI_CLAMD=str(tmp_path / "none"), FONTCONFIG_FILE=str(tmp_path / "fonts.conf")
    )
    found = {row["check"]: row["status"] for row in json.loads(result.stdout)}
    assert (result.returncode, found["database"], found["scanner"], found["font"]) == (
        1,
        "ok",
        "error",
        "error",
    )


def test_serve_explains_a_busy_port(lantai):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = lantai("serve", "--port", taken.getsockname()[1])
    assert (result.returncode, "is in use" in result.stderr) == (2, True)


def test_the_demonstration_refuses_a_real_office(lantai):
    assert lantai("init", "--fonds", "J183", "--name", "示例局").returncode == 0
    result = lantai("serve", "--demo", "--port", 0)
    assert (result.returncode, "holds a real office" in result.stderr) == (2, True)


def children_of(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def command_of(pid):
    try:
        return Path(f"/proc/{pid}/cmdline").read_bytes()
    except OSError:
        return b""


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_serve_restarts_a_dead_child_and_leaves_nothing_behind(tmp_path, ending):
    port = free_port()
    environment = os.environ | {"LANTAI_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "lantai.settings"}
    command = [sys.executable, ROOT / "manage.py", "serve", f"--port={port}", "--workers=1"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:

        def schedulers():
            return {pid for pid in children_of(server.pid) if b"scheduler" in command_of(pid)}

        try:
            assert any(line.endswith(f"http://127.0.0.1:{port}/\n") for line in server.stdout)
            assert (
                build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/").url.endswith("/first-run/")
            )
            (first,) = schedulers()
            os.kill(first, signal.SIGKILL)
            eventually(lambda: schedulers() - {first})
            family = [pid for child in children_of(server.pid) for pid in (child, *children_of(child))]
        finally:
            server.send_signal(ending)
    eventually(lambda: not any(map(command_of, family)), 20)
    eventually(lambda: not listens(port), 20)


@pytest.mark.parametrize("call", [("validate",), ("adduser", "a", "--role", "king")])
def test_a_wrong_call_answers_in_json_when_asked_to(lantai, call):
    finished = lantai(*call, "--json")
    assert (finished.returncode, list(json.loads(finished.stdout))) == (2, ["error"])


def test_validate_answers_in_english_however_it_is_asked(lantai, tmp_path):
    lantai("demo_batch", batch := tmp_path / "batch")
    english = lantai("validate", batch, "--language", "en").stdout
    assert english != lantai("validate", batch).stdout
    assert lantai("validate", batch, LANTAI_LANGUAGE="en").stdout == english
    assert lantai("--language", "en", "validate", batch).stdout == english


@pytest.mark.parametrize(
    "call", ["--language en --help", "--language=en help doctor", "--language zh --version"]
)
def test_a_language_may_come_before_anything(lantai, call):
    done = lantai(*call.split())
    assert (done.returncode, done.stderr, "lantai" in done.stdout) == (0, "", True)
