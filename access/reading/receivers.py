from typing import Any

from django.dispatch import receiver

from access.reading import cache
from archives.core import signals
from archives.models import Record


@receiver(signals.records_destroyed)
def forget_pages(records: list[Record], **kwargs: Any) -> None:
    cache.forget(records)
