from typing import Any

from django.dispatch import receiver

from archives.core import signals
from archives.keeping.proof import backlog


@receiver(signals.records_indexed)
def index_backlog(records: Any, **kwargs: Any) -> None:
    backlog.index_backlog(records)
