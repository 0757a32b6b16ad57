from typing import Any

from django.dispatch import receiver

from archives.core import signals
from archives.workbench.prefiling import feedback


@receiver(signals.batch_moved)
def follow_batch(batch: Any, **kwargs: Any) -> None:
    feedback.follow_batch(batch)


@receiver(signals.records_indexed)
def mark_filed(records: Any, **kwargs: Any) -> None:
    feedback.mark_filed(records)


@receiver(signals.records_destroyed)
def forget_destroyed(records: Any, **kwargs: Any) -> None:
    feedback.forget(records)
