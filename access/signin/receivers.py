from typing import Any

from django.dispatch import receiver

from access.signin import sessions
from archives.core.signals import readers_events_linked


@receiver(readers_events_linked)
def note_sign_ins(events: list[Any], **kwargs: Any) -> None:
    sessions.note_sign_ins(events)
