from typing import Any

from django.dispatch import receiver

from archives.core import signals
from transfers import levels
from transfers.models import Transfer
from transfers.office import answers
from transfers.office.states import freeze
from transfers.repository import deciding


@receiver(signals.batch_moved)
def follow_batch(batch: Any, **kwargs: Any) -> None:
    deciding.follow_batch(batch)


@receiver(signals.records_prepared)
def apply_levels(documents: Any, **kwargs: Any) -> None:
    levels.apply_levels(documents)


@receiver(signals.records_indexed)
def hold_copies(records: Any, **kwargs: Any) -> None:
    answers.hold_copies(records)


@receiver(signals.catalogue_rebuilt)
def freeze_transfers(**kwargs: Any) -> None:
    for transfer in Transfer.objects.unfinished():
        freeze(transfer)
