from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.commands import LantaiCommand, WrongCall
from archives.keeping.preservation.lost_keys import replace_lost_keys


class Command(LantaiCommand):
    help = "Go on with new keys, when the old ones are lost and no backup has them."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("--reason", required=True, help="how they were lost; goes into the log")

    def check_installation(self) -> None:
        """It is the keys' fault that this command is for."""

    def run(self, **options: Any) -> None:
        if not options["reason"].strip():
            raise WrongCall(_("Say with --reason how the keys were lost."))
        result = {"given_up": replace_lost_keys(options["reason"]), "authority": vault.keyring().fingerprint}
        text = _(
            "The installation's fingerprint is %(authority)s. Earlier receipts stay valid. "
            "Back up to an empty folder, and tell the repository if the fingerprint is new."
        )
        self.answer(result, text % result)
