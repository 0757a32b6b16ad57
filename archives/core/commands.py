"""What Lantai's commands share: `--json`, the exit statuses, and a home that is ready to work in."""

import json
from argparse import ArgumentParser
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand
from django.db import Error
from django.utils import translation
from django.utils.translation import gettext as _

from archives.core import ailments, minimums, offices, transactions, vault
from archives.core.checkpoints import LOG_PREFIX
from archives.core.models import Fonds
from archives.core.refusals import Refused
from archives.core.schema import migrate_if_needed
from archives.core.stand_in import stand_in_home
from archives.core.store.layout import object_key
from infopack.commands.language import add_language_option
from infopack.text import InputError

FAILED = 1
WRONG_CALL = 2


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
    rescues = False
    """Whether it must work on a store, or a whole home, that takes no more writing."""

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
        self.when_catalogue_is_lost()
        self.check_installation()
        if not vault.store_is_read_only():
            vault.store().initialise()
            transactions.recover()

    def check_installation(self) -> None:
        if not self.rescues:
            ailments.check_store_is_there()
        ailments.check_keys()

    def when_catalogue_is_lost(self) -> None:
        refuse_if_catalogue_is_lost()

    def handle(self, *args: Any, **options: Any) -> None:
        self.wants_json, self.language = options["json"], options["language"]
        with translation.override("en" if self.language == "en" else settings.LANGUAGE_CODE):
            try:
                with self._home():
                    minimums.check_machine()
                    self.prepare()
                    self.run(**options)
            except Refused as refusal:
                self.refuse(str(refusal), WRONG_CALL if isinstance(refusal, WrongCall) else FAILED)
            except InputError as error:
                self.refuse(error.text.in_language(self.language))
            except (Error, OSError) as error:
                if cause := ailments.cause_of(error):
                    self.refuse(cause.in_language(self.language))
                if not isinstance(error, OSError):
                    raise
                self.refuse(f"{error.filename or ''}: {error.strerror or error}".removeprefix(": "))

    def _home(self) -> AbstractContextManager[None]:
        if not self.rescues or ailments.takes_writing(settings.LANTAI_HOME):
            return nullcontext()
        message = _("%(home)s cannot be written. This run may not be noted there, so keep what it prints.")
        self.stderr.write(message % {"home": settings.LANTAI_HOME})
        return stand_in_home()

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
