"""`/healthz`: whether this server can work."""

import os

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from archives.core.jobs.models import Job
from pagekit.rules import public


@public("Load balancers and start-up scripts ask it, and it tells nothing about the holdings.")
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    parts = {"database": _database_answers(), "home": os.access(settings.LANTAI_HOME, os.W_OK)}
    healthy = all(parts.values())
    return JsonResponse({"status": "ok" if healthy else "failing", **parts}, status=200 if healthy else 503)


def _database_answers() -> bool:
    try:
        Job.objects.exists()
    except Error:
        return False
    return True
