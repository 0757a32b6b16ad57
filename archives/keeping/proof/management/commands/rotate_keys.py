from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.commands import LantaiCommand
from archives.keeping.proof.keys import rotate_keys


class Command(LantaiCommand):
    help = "Sign and timestamp with new keys from now on. Earlier receipts stay valid."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("--reason", default="", help="goes into the log")

    def run(self, **options: Any) -> None:
        generation = rotate_keys(None, options["reason"])
        result = {"generation": generation.number, "authority": vault.keyring().fingerprint}
        self.answer(result, _("Key generation %(generation)d is now in use. Make a backup soon.") % result)
