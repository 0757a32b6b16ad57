from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db import transaction
from django.dispatch import receiver
from django.utils.translation import gettext as _

from archives.core.signals import batch_moved
from archives.filing.channels.seals import seals_of
from archives.filing.channels.watching import write_answer
from archives.records.models import Batch, Channel, Record
from pagekit.registry import Panel, record_panels


@receiver(batch_moved)
def _answer_in_the_folder(batch: Batch, **_signal: Any) -> None:
    if batch.channel == Channel.FOLDER and settings.LANTAI_WATCH_FOLDER:
        transaction.on_commit(lambda: write_answer(batch), robust=True)


@record_panels.provider(order=30)
def seals(request: Any, record: Record) -> Iterator[Panel]:
    if found := list(seals_of(request.user, record)):
        yield Panel(
            _("Seals, as verified at filing"), "channels/seals_panel.html", {"seals": found}, aside=True
        )
