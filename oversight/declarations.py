"""What only the office can know, in its officer's words. Kept with the fonds, so a rebuild brings it back."""

from datetime import date

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import offices
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Fonds, Role, User
from oversight import events

OPTION = "declarations"


class Declaration(msgspec.Struct, kw_only=True):
    text: str
    by: str
    on: date
    event: int  # its number in the log


def declarations_of(fonds: Fonds) -> dict[str, Declaration]:
    return msgspec.convert(fonds.options.get(OPTION, {}), dict[str, Declaration])


def declare(fonds: Fonds, actor: User, topic: str, text: str) -> None:
    """The same words again renew a declaration, and none withdraw it."""
    require_role(actor, fonds, Role.OFFICER)
    text = text.strip()
    with exclusive():
        fonds.refresh_from_db()
        standing = declarations_of(fonds)
        if not (standing.pop(topic, None) or text):
            raise Refused(_("Write the declaration, or cancel."))
        event = events.DECLARED.write(actor, fonds=fonds, detail={"topic": topic, "text": text})
        if text:
            standing[topic] = Declaration(
                text=text, by=str(actor), on=timezone.localdate(), event=event.sequence
            )
        offices.update_fonds(fonds, actor, options={OPTION: msgspec.to_builtins(standing)})
