"""The `lantai` command. Commands that need no database start without importing Django."""

import gc
import io
import os
import sys
from importlib import import_module
from pathlib import Path

# Name: the module whose `main(argv)` runs it, and its line in `lantai --help`.
STANDALONE = {
    "validate": ("infopack.commands.validate", "Check a batch or a package against its regulation."),
    "identify": ("infopack.commands.identify", "Tell each file's format, and whether it can be read."),
    "describe": ("infopack.commands.describe", "Read title, number, issuers and date from documents."),
    "demo_batch": ("infopack.commands.demo_batch", "Write a valid, fictitious batch to try Lantai with."),
    "verify": ("archives.core.evidence.command", "Check a filing receipt against a package, offline."),
    "doctor": ("lantai.doctor", "Say what this machine lacks, and how to get it."),
    "serve": ("lantai.serve.command", "Run the web server, the workers and the scheduler."),
}
WRONG_CALL = 2
INTERRUPTED = 130
NO_SQLITE = (
    "this Python cannot load SQLite, which is missing or too old ({}). "
    "Install Lantai from its offline bundle, which brings both."
)


def main(argv: list[str] | None = None) -> int:
    """Run the command that `argv` names and return its exit status."""
    arguments = sys.argv[1:] if argv is None else argv
    _write_utf8()
    if "--json" in arguments:
        _answer_wrong_calls_in_json()
    try:
        return _dispatch(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader of a pipe left early; keep Python from complaining again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _write_utf8() -> None:
    """A bare locale, as under cron, can show no Chinese at all."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith(("utf", "gb")):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def start_django() -> None:
    """Load the settings and the apps."""
    import django
    from django.core.exceptions import ImproperlyConfigured

    from lantai.translations import compile_stale

    compile_stale()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lantai.settings")
    # What is loaded here lives as long as the process, and each full collection would look through it again.
    gc.set_threshold(10_000)
    try:
        django.setup()
    except ImportError as problem:
        if problem.name != "_sqlite3":
            raise
        raise ImproperlyConfigured(NO_SQLITE.format(problem)) from None
    gc.freeze()


def _answer_wrong_calls_in_json() -> None:
    """Every command's parser, Django's too, ends a wrong call in this one method."""
    import argparse
    import json

    complain = argparse.ArgumentParser.error

    def error(parser: argparse.ArgumentParser, message: str) -> None:
        print(json.dumps({"error": message}, ensure_ascii=False))
        complain(parser, message)

    argparse.ArgumentParser.error = error  # type: ignore[method-assign, assignment]


def _dispatch(arguments: list[str]) -> int:
    match arguments:
        case []:
            print(_overview(), file=sys.stderr)
            return WRONG_CALL
        case ["-h" | "--help" | "help"]:
            print(_overview())
            return 0
        case ["--version" | "version"]:
            print(f"lantai {_version()}")
            return 0
        case ["help", name] if not name.startswith("-"):
            return _dispatch([name, "--help"])
        case [option, *rest] if option.startswith("--language="):
            return _dispatch([*option.split("=", 1), *rest])
        case ["--language", "zh" | "en" as language, *rest]:
            os.environ["LANTAI_LANGUAGE"] = language  # not every command has the option
            return _dispatch(rest)
        case ["--language", *_rest]:
            print("lantai: --language takes zh or en.", file=sys.stderr)
            return WRONG_CALL
        case [name, *rest] if name in STANDALONE:
            return int(import_module(STANDALONE[name][0]).main(rest))
    return _run_in_django(arguments)


def _run_in_django(arguments: list[str]) -> int:
    from difflib import get_close_matches

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, get_commands

    try:
        start_django()
    except (ImproperlyConfigured, OSError) as problem:
        print(f"lantai: cannot start: {problem}", file=sys.stderr)
        return WRONG_CALL
    known = [*get_commands(), *STANDALONE, "help"]
    if arguments[0] not in known:
        guesses = get_close_matches(arguments[0], known, n=1)
        hint = f"Did you mean {guesses[0]}?" if guesses else "`lantai --help` lists the commands."
        print(f"lantai: there is no command {arguments[0]!r}. {hint}", file=sys.stderr)
        return WRONG_CALL
    execute_from_command_line(["lantai", *arguments])
    return 0


def _overview() -> str:
    from lantai.sources import find_in_apps

    summaries = {name: summary for name, (_, summary) in STANDALONE.items()}
    for source in find_in_apps("management/commands/[!_]*.py"):
        summaries.setdefault(source.stem, _summary_of(source))
    width = max(map(len, summaries))
    return "\n".join(
        [
            "usage: lantai COMMAND [ARGUMENTS]\n",
            *(f"  {name:<{width}}  {summaries[name]}" for name in sorted(summaries)),
            "\n`lantai COMMAND --help` explains a command; `lantai help --commands` adds Django's own.",
            "Exit status: 0 done or passed, 1 the input or the holdings failed a check, 2 wrong call.",
        ]
    )


def _summary_of(source: Path) -> str:
    """The first sentence of a management command's `help`, read without running the module."""
    import ast

    module = ast.parse(source.read_bytes())
    texts = (
        part.value
        for node in ast.walk(module)
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "help"
        for part in ast.walk(node.value)
        if isinstance(part, ast.Constant) and isinstance(part.value, str)
    )
    text = next(texts, ast.get_docstring(module) or "")
    return " ".join(text.split()).split(". ")[0].rstrip(".") + "."


def _version() -> str:
    import tomllib
    from importlib.metadata import PackageNotFoundError, version

    from lantai.sources import ROOT

    try:
        return version("lantai")
    except PackageNotFoundError:
        return str(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"])
