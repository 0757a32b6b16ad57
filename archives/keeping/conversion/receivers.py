from typing import Any

from django.dispatch import receiver

from archives.core import signals
from archives.keeping.conversion import plan_objects


@receiver(signals.catalogue_rebuilt)
def index_plans(**kwargs: Any) -> None:
    plan_objects.index_plans()
