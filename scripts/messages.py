"""Bring each app's Chinese catalogue up to date with its source, and print what is untranslated.

Exit status 1 means that something is untranslated, or is translated differently in two apps.
"""

import argparse
import contextlib
import json
import re
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import django
import polib
from django.conf import settings
from django.core.management import call_command

from lantai.sources import ROOT, TEMPLATES, find_in_apps
from lantai.translations import compile_stale

CATALOGUE = Path("locale/zh_Hans/LC_MESSAGES/django.po")
HEADER = {
    "Language": "zh_Hans",
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=UTF-8",
    "Content-Transfer-Encoding": "8bit",
    "Plural-Forms": "nplurals=1; plural=0;",
}
PLACEHOLDER = re.compile(r"%\(\w+\)|\{\w+\}")


def app_folders() -> list[Path]:
    marks = [*find_in_apps("apps.py"), *find_in_apps("locale")]
    return sorted({mark.parent for mark in marks})


def extract(app: Path) -> list[polib.POEntry]:
    """The strings marked for translation in `app` and its templates, without those of its sub-apps."""
    sub_apps = set(app_folders()) - {app}

    def foreign(folder: str, names: list[str]) -> list[str]:
        skipped = ("locale", "static", "migrations", "__pycache__")
        return [name for name in names if name in skipped or Path(folder, name) in sub_apps]

    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(app, Path(scratch, "app"), ignore=foreign)
        if (TEMPLATES / app.name).is_dir():
            shutil.copytree(TEMPLATES / app.name, copy / "templates")
        if app.name == "pagekit":  # Django looks for the error pages at the top
            for page in TEMPLATES.glob("*.html"):
                shutil.copy(page, copy)
        (copy / "locale").mkdir()
        with contextlib.chdir(copy):
            call_command("makemessages", locale=["zh_Hans"], no_location=True, verbosity=0)
        return list(polib.pofile(str(copy / CATALOGUE))) if (copy / CATALOGUE).exists() else []


def key_of(entry: polib.POEntry) -> str:
    return f"{entry.msgctxt}|{entry.msgid}" if entry.msgctxt else entry.msgid


def translation_of(entry: polib.POEntry) -> str:
    return entry.msgstr_plural.get(0, "") if entry.msgid_plural else entry.msgstr


def updated(app: Path, given: dict[str, str]) -> polib.POFile:
    """The app's catalogue as it should be: its strings in order, with the translations known or given."""
    path = app / CATALOGUE
    known = {key_of(e): translation_of(e) for e in polib.pofile(str(path))} if path.exists() else {}
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = HEADER
    for entry in sorted(extract(app), key=key_of):
        chinese = given.get(key_of(entry)) or known.get(key_of(entry)) or given.get(entry.msgid, "")
        if set(PLACEHOLDER.findall(chinese)) - set(PLACEHOLDER.findall(entry.msgid + entry.msgid_plural)):
            print(f"{chinese!r} has a placeholder that {entry.msgid!r} lacks", file=sys.stderr)
            chinese = ""
        if entry.msgid_plural:
            entry.msgstr_plural = {0: chinese}
        else:
            entry.msgstr = chinese
        catalogue.append(entry)
    return catalogue


def untranslated(catalogue: polib.POFile) -> list[str]:
    return [key_of(entry) for entry in catalogue if not translation_of(entry)]


def saved_catalogues() -> dict[Path, polib.POFile]:
    return {app: polib.pofile(str(app / CATALOGUE)) for app in app_folders() if (app / CATALOGUE).exists()}


def disagreements(catalogues: Mapping[Path, polib.POFile]) -> dict[str, dict[Path, str]]:
    """Strings with two translations. Django merges all catalogues, so one would show in the other's place."""
    by_key: dict[str, dict[Path, str]] = defaultdict(dict)
    for app, catalogue in catalogues.items():
        for entry in catalogue:
            if chinese := translation_of(entry):
                by_key[key_of(entry)][app] = chinese
    return {key: by_app for key, by_app in by_key.items() if len(set(by_app.values())) > 1}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/messages", description=__doc__)
    parser.add_argument("apps", nargs="*", type=Path, metavar="APP_DIR", help="default: every app")
    parser.add_argument("--fill", action="store_true", help="read {english: chinese} as JSON from stdin")
    parser.add_argument("--check", action="store_true", help="write nothing")
    options = parser.parse_args()
    apps = [app.resolve() for app in options.apps] or app_folders()
    for app in apps:
        if not app.is_dir() or ROOT not in app.parents:
            parser.error(f"{app} is not a folder of this project")
    try:
        given = json.load(sys.stdin) if options.fill else {}
    except ValueError as problem:
        parser.error(f"standard input is not JSON: {problem}")

    settings.configure(USE_I18N=True)
    django.setup()
    complete, catalogues = True, saved_catalogues()
    for app in apps:
        catalogue = catalogues[app] = updated(app, given)
        path = app / CATALOGUE
        if not options.check and (len(catalogue) or path.exists()):
            path.parent.mkdir(parents=True, exist_ok=True)
            catalogue.save(str(path))
        if missing := dict.fromkeys(untranslated(catalogue), ""):
            complete = False
            print(f"{app.relative_to(ROOT)}: {len(missing)} untranslated", file=sys.stderr)
            print(json.dumps(missing, ensure_ascii=False, indent=0))
    for key, by_app in disagreements(catalogues).items():
        if not by_app.keys().isdisjoint(apps):
            complete = False
            found = ", ".join(f"{chinese} in {app.relative_to(ROOT)}" for app, chinese in by_app.items())
            print(f"{key!r} is {found}. Choose one, or give one a context (pgettext).", file=sys.stderr)
    compile_stale()
    return 0 if complete else 1


if __name__ == "__main__":
    sys.exit(main())
