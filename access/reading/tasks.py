from datetime import timedelta

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from access.reading import cache, items
from archives.core.jobs import JobContext, job, periodic
from archives.models import Record


@periodic(
    "access.reading.prune_reading_cache",
    every=timedelta(hours=1),
    title=_("Clearing the reading room's old pages"),
    queue="short",
)
def prune_reading_cache() -> dict[str, int]:
    return {"removed": cache.prune()}


@job("access.reading.bind_pages", title=_("Binding scanned pages into one PDF"))
def bind_pages(context: JobContext, record: str) -> dict[str, str]:
    item = Record.objects.get(uuid=record)
    items.bound(item, list(items.pages_to_bind(context.user, item)), read := items.pages_read(item))
    return {"next_url": f"{reverse('reading:bound', args=[record])}?read={read}"}
