"""A cap on API requests, so that a program in a loop cannot crowd out the people at work."""

import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.utils.translation import gettext as _
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle


def count_request(caller: str) -> None:
    """Raises Throttled above the limit. Each web process counts for itself, by the clock's minute."""
    minute, second = divmod(int(time.time()), 60)
    key, limit = f"requests:{minute}:{caller}", settings.LANTAI_REQUESTS_PER_MINUTE
    cache.add(key, 0, timeout=120)
    if cache.incr(key) > limit:
        message = _("More than %(limit)d requests in a minute (requests_per_minute).")
        raise Throttled(wait=60 - second, detail=message % {"limit": limit})


class RequestRate(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        count_request(request.user.get_username() or request.META.get("REMOTE_ADDR", ""))
        return True
