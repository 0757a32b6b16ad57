from typing import Any

from django.db import transaction
from django.dispatch import receiver

from archives.core.signals import records_destroyed


@receiver(records_destroyed)
def destroy_copies(sender: Any, **arguments: Any) -> None:
    from archives.keeping.preservation.tasks import destroy_copies_soon

    transaction.on_commit(destroy_copies_soon)
