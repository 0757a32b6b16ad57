from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.keeping.proof.backlog import work_off


class Command(LantaiCommand):
    help = "Ask the outside authority for the timestamps that records still await."

    def run(self, **options: Any) -> None:
        if not settings.LANTAI_TSA_URL:
            raise WrongCall(_("No outside timestamp authority is set. Set LANTAI_TSA_URL."))
        outcome = work_off(None)
        text = _("Records stamped: %(stamped)d. Still waiting: %(waiting)d.") % vars(outcome)
        self.answer(vars(outcome), f"{text} {outcome.problem}".strip(), failed=bool(outcome.waiting))
