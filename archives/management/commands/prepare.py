from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand


class Command(LantaiCommand):
    help = "Set up or upgrade the database and the store, as `serve` does before it starts."

    def run(self, **options: Any) -> None:
        home = settings.LANTAI_HOME
        self.answer({"home": home}, _("%(home)s and its database are up to date.") % {"home": home})
