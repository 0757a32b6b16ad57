from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.offices import add_fonds
from archives.core.refusals import Refused
from archives.models import Region


class Command(LantaiCommand):
    help = "Set up LANTAI_HOME if it is new, and add a fonds. Safe to repeat."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("--fonds", required=True, help="the fonds number, such as J183")
        parser.add_argument("--name", required=True, help="the office's name")
        parser.add_argument("--region", choices=Region.values, default=Region.ZHEJIANG.value)

    def run(self, **options: Any) -> None:
        try:
            fonds = add_fonds(options["fonds"], options["name"], region=options["region"])
        except Refused as refusal:
            raise WrongCall(str(refusal)) from refusal
        self.answer(
            {"fonds": fonds.code, "name": fonds.name, "region": fonds.region, "home": settings.LANTAI_HOME},
            _("Fonds %(fonds)s is ready in %(home)s.") % {"fonds": fonds, "home": settings.LANTAI_HOME},
        )
