from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from archives.core.signals import records_indexed
from archives.records.models import Record, Volume
from archives.workbench.boxes import placing


@receiver(records_indexed)
def _place_records(records: list[Record], **_signal: Any) -> None:
    placing.place_records(records)


@receiver(post_save, sender=Volume)
def _place_volume(instance: Volume, **_signal: Any) -> None:
    placing.place_volume(instance)
