from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from archives.core.signals import forward, records_indexed
from archives.records.models import Volume
from archives.workbench.boxes import placing

forward(records_indexed, placing.place_records, "records")


@receiver(post_save, sender=Volume)
def _place_volume(instance: Volume, **_signal: Any) -> None:
    placing.place_volume(instance)
