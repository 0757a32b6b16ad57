from typing import Any

from django.dispatch import receiver

from archives.core import signals
from transfers import levels
from transfers.models import Transfer
from transfers.office import answers
from transfers.office.states import freeze
from transfers.repository import deciding

signals.forward(signals.batch_moved, deciding.follow_batch, "batch")
signals.forward(signals.records_prepared, levels.apply_levels, "documents")
signals.forward(signals.records_indexed, answers.hold_copies, "records")


@receiver(signals.catalogue_rebuilt)
def freeze_transfers(**kwargs: Any) -> None:
    for transfer in Transfer.objects.unfinished():
        freeze(transfer)
