from typing import Any

from django.dispatch import receiver

from archives.core.signals import catalogue_rebuilt, records_indexed
from archives.disposal import legal_holds
from archives.disposal.appraisal_objects import index_appraisals
from archives.records.models import Record


@receiver(records_indexed)
def _index_holds(records: list[Record], **_signal: Any) -> None:
    legal_holds.index_holds(records)


@receiver(catalogue_rebuilt)
def _index_appraisals(**_signal: Any) -> None:
    index_appraisals()
