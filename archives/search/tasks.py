from datetime import timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.core.jobs import periodic
from archives.search import extracting, passages, recognising


@periodic(
    "archives.search.catch_up", every=timedelta(minutes=10), title=_("Bring the search index up to date")
)
def catch_up() -> dict[str, Any]:
    recognising.start()
    return {"files": extracting.extract_pending(), "scrubbed": passages.scrub()}


@periodic("archives.search.retry_failed", every=timedelta(days=1), title=_("Try again to index unread files"))
def retry_failed() -> dict[str, Any]:
    return {"queued": extracting.retry_failed() + recognising.retry_failed()}
