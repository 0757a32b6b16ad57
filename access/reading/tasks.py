from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from access.reading import cache
from archives.core.jobs import periodic


@periodic(
    "access.reading.prune_reading_cache",
    every=timedelta(hours=1),
    title=_("Clearing the reading room's old pages"),
    queue="short",
)
def prune_reading_cache() -> dict[str, int]:
    return {"removed": cache.prune()}
