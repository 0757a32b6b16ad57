from typing import Any

from django.conf import settings
from django.db import transaction
from django.dispatch import receiver

from archives.core.signals import batch_moved
from archives.filing.channels.watching import write_answer
from archives.records.models import Batch, Channel


@receiver(batch_moved)
def _answer_in_the_folder(batch: Batch, **_signal: Any) -> None:
    if batch.channel == Channel.FOLDER and settings.LANTAI_WATCH_FOLDER:
        transaction.on_commit(lambda: write_answer(batch), robust=True)
