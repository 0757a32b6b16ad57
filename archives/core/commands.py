"""What Lantai's commands share: `--json`, the exit statuses, and a home that is ready to work in."""

import json
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand
from django.db import InterfaceError, OperationalError
from django.utils import translation
from django.utils.translation import gettext as _

from archives.core import minimums, offices, transactions, vault
from archives.core.checkpoints import LOG_PREFIX
from archives.core.models import Fonds
from archives.core.refusals import Refused
from archives.core.schema import migrate_if_needed
from archives.core.store.layout import object_key
from infopack.commands.language import add_language_option
from infopack.text import InputError, Text

FAILED = 1
WRONG_CALL = 2
DATABASE_FAILED = Text(
    "数据库无法访问或无法写入（{reason}）。请检查数据库服务和磁盘空间，然后重新运行本命令。",
    "The database cannot be reached or written ({reason}). "
    "Check its server and the free space on its disk, then run the command again.",
)


class WrongCall(Refused):
    """The arguments are at fault, not the input."""


def catalogue_is_lost() -> bool:
    return not Fonds.objects.exists() and vault.store().storage.exists(object_key(f"{LOG_PREFIX}{1:012}"))


def refuse_if_catalogue_is_lost() -> None:
    """A new database beside a full store must not start a second history."""
    if catalogue_is_lost():
        raise Refused(_("The store holds records but the database is empty. Run: lantai rebuild"))


class LantaiCommand(BaseCommand):
    """Subclasses write `add_options` and `run`, and end through `answer`."""

    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_options(parser)
        parser.add_argument("--json", action="store_true", help="print one JSON value")
        add_language_option(parser)

    def add_options(self, parser: ArgumentParser) -> None:
        pass

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def prepare(self) -> None:
        """Bring the database up to date, and settle what a crash left in the store."""
        migrate_if_needed()
        vault.store().initialise()
        self.when_catalogue_is_lost()
        transactions.recover()

    def when_catalogue_is_lost(self) -> None:
        refuse_if_catalogue_is_lost()

    def handle(self, *args: Any, **options: Any) -> None:
        self.wants_json, self.language = options["json"], options["language"]
        with translation.override("en" if self.language == "en" else settings.LANGUAGE_CODE):
            try:
                minimums.check_machine()
                self.prepare()
                self.run(**options)
            except Refused as refusal:
                self.refuse(str(refusal), WRONG_CALL if isinstance(refusal, WrongCall) else FAILED)
            except InputError as error:
                self.refuse(error.text.in_language(self.language))
            except (OperationalError, InterfaceError) as error:
                self.refuse(DATABASE_FAILED.format(reason=str(error).strip()).in_language(self.language))
            except OSError as error:
                self.refuse(f"{error.filename or ''}: {error.strerror or error}".removeprefix(": "))

    def answer(self, value: Any, text: str, *, failed: bool = False) -> None:
        """Print `value` for `--json` and otherwise `text`."""
        self.stdout.write(json.dumps(value, ensure_ascii=False, default=str) if self.wants_json else text)
        if failed:
            raise SystemExit(FAILED)

    def refuse(self, message: str, status: int = FAILED) -> None:
        if self.wants_json:
            self.stdout.write(json.dumps({"error": message}, ensure_ascii=False))
        self.stderr.write(message)
        raise SystemExit(status)

    def fonds(self, code: str) -> Fonds:
        try:
            return offices.find_fonds(code)
        except Refused as refusal:
            raise WrongCall(str(refusal)) from refusal
