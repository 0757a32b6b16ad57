"""The command line of `lantai serve`."""

import argparse
import errno
import http.client
import os
import signal
import socket
import sys
import time

from lantai.cli import WRONG_CALL, start_django
from lantai.home import home_folder
from lantai.serve import demo_home
from lantai.serve.supervisor import Child, Supervisor

# -P keeps a folder named like one of our packages, in the working directory, from being imported.
PYTHON = [sys.executable, "-P", "-m"]
WEB_PROCESSES = 2
WEB_THREADS = 16  # pages that wait for a batch's commit must leave some for those that need not
SignIn = tuple[str, str, str]


class CannotServe(Exception):
    """The message says why, and what to do."""


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    try:
        with _listen(options.host, options.port) as listener:
            sign_ins = _prepare(options)
            _supervise(listener, options, sign_ins)
    except CannotServe as problem:
        print(f"lantai serve: {problem}", file=sys.stderr)
        return WRONG_CALL
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lantai serve", description="Migrate, then run the web server, the workers and the scheduler."
    )
    parser.add_argument("--demo", action="store_true", help="a fictitious office, in a folder of its own")
    parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; default 127.0.0.1")
    parser.add_argument(
        "--workers",
        type=int,
        choices=range(1, 65),
        default=2,
        metavar="N",
        help="long jobs at once; default 2",
    )
    return parser


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise CannotServe(f"{port} is not a port. Give a number up to 65535.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as problem:
        if problem.errno == errno.EADDRINUSE:
            raise CannotServe(
                f"port {port} is in use. Stop the program that holds it, or choose another with --port."
            ) from None
        raise CannotServe(f"cannot listen on {host}, port {port}: {problem.strerror}.") from None


def _prepare(options: argparse.Namespace) -> list[SignIn]:
    """Bring the database and the store up to date, and return the demonstration's sign-ins."""
    from django.core.exceptions import ImproperlyConfigured
    from django.db import Error, OperationalError, connections

    from archives.core import minimums
    from infopack.text import InputError
    from pagekit.refusals import Refusal

    if options.demo:
        demo_home.choose_demo_home()
    os.environ["LANTAI_HOSTS"] = f"{os.environ.get('LANTAI_HOSTS', '')} {_public_name(options.host)}"
    try:
        if options.demo or demo_home.is_demo_home():
            os.environ["LANTAI_DEMO"] = "1"
        start_django()
        minimums.check_machine()
        if options.demo and not demo_home.is_demo_home():
            if demo_home.holds_data():
                raise CannotServe(
                    f"{home_folder()} holds a real office, and --demo would add accounts whose passwords are "
                    "public. Leave out --demo, or unset LANTAI_HOME to give the demonstration its own folder."
                )
            demo_home.mark_demo_home()
        sign_ins = _update(options.demo)
    except InputError as problem:
        raise CannotServe(f"{problem.text.zh}\n{problem.text.en}") from None
    except Error as problem:
        from archives.core.ailments import cause_of

        if connections["default"].vendor == "sqlite" and (cause := cause_of(problem)):
            raise CannotServe(f"{cause.zh}\n{cause.en}") from None
        if not isinstance(problem, OperationalError):
            raise
        raise CannotServe(f"the database does not answer; check LANTAI_DATABASE_URL. {problem}") from None
    except (ImproperlyConfigured, OSError, Refusal) as problem:
        raise CannotServe(f"cannot start: {problem}") from None
    connections.close_all()
    return sign_ins


def _update(demo: bool) -> list[SignIn]:
    from archives.core import ailments, vault
    from archives.core.commands import refuse_if_catalogue_is_lost
    from archives.core.schema import migrate_if_needed
    from archives.core.transactions import recover

    print("正在准备 Preparing…", file=sys.stderr)
    migrate_if_needed()
    refuse_if_catalogue_is_lost()
    ailments.check_home()
    ailments.check_store_is_there()
    ailments.check_keys()
    vault.store().initialise()
    recover()
    if not demo:
        return []
    from lantai.demo import seed

    print(
        "首次生成演示档案约需一分钟 The first time, filing the samples takes about a minute…", file=sys.stderr
    )
    return seed()


def _supervise(listener: socket.socket, options: argparse.Namespace, sign_ins: list[SignIn]) -> None:
    stop_signals: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN:
            continue  # under nohup
        signal.signal(number, lambda received, frame: stop_signals.append(received))
    with Supervisor() as supervisor:
        for child in _children(listener, options.workers):
            supervisor.start(child)
        announced = False
        while not stop_signals:
            supervisor.tend()
            if not announced and (announced := _is_healthy(listener)):
                url = f"http://{_public_name(options.host)}:{listener.getsockname()[1]}/"
                print(_welcome(url, sign_ins), flush=True)
            time.sleep(0.2)


def _children(listener: socket.socket, long_workers: int) -> list[Child]:
    gunicorn = [
        *PYTHON,
        "gunicorn",
        f"--bind=fd://{listener.fileno()}",
        f"--workers={WEB_PROCESSES}",
        f"--threads={WEB_THREADS}",
        "--timeout=300",
        "--graceful-timeout=3",
        "--log-level=warning",
        "--no-control-socket",
        "--config=python:lantai.web_server",
        "lantai.wsgi",
    ]
    return [
        Child("web server", gunicorn, inherits=(listener.fileno(),)),
        Child("worker for short jobs", [*PYTHON, "lantai", "worker", "--queue=short"]),
        *(Child("worker", [*PYTHON, "lantai", "worker", "--queue=long"]) for _ in range(long_workers)),
        Child("scheduler", [*PYTHON, "lantai", "scheduler"]),
    ]


def _is_healthy(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    client = http.client.HTTPConnection(
        {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, timeout=2
    )
    try:
        client.request("GET", "/healthz", headers={"Host": "localhost"})
        return client.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
    finally:
        client.close()


def _public_name(host: str) -> str:
    if host in ("0.0.0.0", "::", ""):
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def _welcome(url: str, sign_ins: list[SignIn]) -> str:
    lines = ["", f"数据目录 Data: {home_folder()}"]
    if sign_ins:
        lines.append("演示账号（用户名、密码、角色） Sign-ins (user name, password, role):")
        lines += [f"  {name:<12} {password:<20} {role}" for name, password, role in sign_ins]
    elif demo_home.is_demo_home():
        lines.append("这是演示数据，请勿存入真实档案 This is the demonstration: keep no real records in it.")
    return "\n".join([*lines, f"兰台已启动，按 Ctrl+C 停止 Lantai is ready, Ctrl+C stops it: {url}"])
