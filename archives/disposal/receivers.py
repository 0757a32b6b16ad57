from typing import Any

from django.dispatch import receiver

from archives.core.signals import records_indexed
from archives.disposal import legal_holds
from archives.records.models import Record


@receiver(records_indexed)
def _index_holds(records: list[Record], **_signal: Any) -> None:
    legal_holds.index_holds(records)
