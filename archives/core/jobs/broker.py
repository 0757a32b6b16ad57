"""The Celery application. Its one task runs the job whose id it is given."""

from uuid import UUID

from celery import Celery
from django.conf import settings
from django.db import close_old_connections

app = Celery("lantai", fixups=[])
app.config_from_object("django.conf:settings", namespace="CELERY")


def queue_name(queue: str) -> str:
    return f"{settings.LANTAI_QUEUE_PREFIX}.{queue}"


@app.task(name="lantai.run_job")
def run_job_task(job_id: str) -> None:
    from archives.core.jobs.running import run_job

    close_old_connections()
    try:
        run_job(UUID(job_id))
    finally:
        close_old_connections()
