from typing import Any

from django.dispatch import receiver

from archives.core import signals
from archives.schedules import filed_under


@receiver(signals.records_prepared)
def remember_schedule(fonds: Any, documents: Any, **kwargs: Any) -> None:
    filed_under.remember_on_filing(fonds, documents)


@receiver(signals.records_indexed)
def index_decisions(records: Any, **kwargs: Any) -> None:
    filed_under.index_decisions(records)
