import os
import warnings
from argparse import ArgumentParser
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management.base import BaseCommand

from archives.core.jobs.broker import app, queue_name
from archives.core.jobs.registry import QUEUES, declared_kinds
from archives.core.minimums import require_libraries


class Command(BaseCommand):
    help = "Run jobs from one queue, one at a time. Start several workers to run several jobs at once."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", choices=QUEUES, required=True)

    def handle(self, *args: Any, queue: str, **options: Any) -> None:
        require_libraries()
        declared_kinds()
        # Its advice, --uid, is not an option here; `lantai doctor` reports running as root.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        # Only Celery's solo pool lets a job start processes of its own.
        worker = app.Worker(
            queues=[queue_name(queue)],
            pool="solo",
            hostname=f"{queue}-{os.getpid()}@%h",
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()
        if worker.exitcode:
            raise SystemExit(worker.exitcode)
