from typing import Any

from django.dispatch import receiver

from archives.core.signals import records_destroyed
from archives.workbench.catalogues import uploads


@receiver(records_destroyed)
def forget_destroyed(records: Any, **kwargs: Any) -> None:
    uploads.forget_rows({record.fonds_id for record in records})
