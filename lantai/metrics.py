"""`/metrics`, for Prometheus. It tells how the machinery is doing, and nothing about any record."""

import shutil
from collections.abc import Iterator

from django.conf import settings
from django.db.models import Count, Max, Min
from django.http import HttpResponse
from django.utils import timezone
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from rest_framework.request import Request

from archives.core.api.views import AnyAccept
from archives.core.jobs.models import Job, State
from archives.core.jobs.registry import QUEUES
from archives.models import Role
from pagekit.rules import for_roles


class Machinery(Collector):
    """Read from the database, so that every web process on every machine gives the same answer."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        jobs, now = Job.objects.order_by(), timezone.now()
        counts = GaugeMetricFamily("lantai_jobs", "Jobs on record.", labels=["queue", "state"])
        found = {row[:2]: row[2] for row in jobs.values_list("queue", "state").annotate(Count("pk"))}
        waits = GaugeMetricFamily(
            "lantai_job_wait_seconds", "Age of the oldest waiting job.", labels=["queue"]
        )
        for queue in QUEUES:
            for state in State.values:
                counts.add_metric([queue, state], found.get((queue, state), 0))
            oldest = jobs.filter(queue=queue, state=State.QUEUED).aggregate(at=Min("created_at"))["at"]
            waits.add_metric([queue], (now - (oldest or now)).total_seconds())
        ends = GaugeMetricFamily(
            "lantai_job_last_done_timestamp_seconds", "When each kind of job last finished.", labels=["name"]
        )
        for name, at in jobs.filter(state=State.DONE).values_list("name").annotate(Max("finished_at")):
            ends.add_metric([name], at.timestamp())
        disk = shutil.disk_usage(settings.LANTAI_HOME)
        yield from (counts, waits, ends)
        yield GaugeMetricFamily("lantai_disk_free_bytes", "Free space under LANTAI_HOME.", disk.free)
        yield GaugeMetricFamily("lantai_disk_size_bytes", "Size of that file system.", disk.total)


@for_roles(Role.ADMIN, Role.AUDITOR)
class Metrics(AnyAccept):
    schema = None

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(generate_latest(Machinery()), content_type=CONTENT_TYPE_LATEST)
