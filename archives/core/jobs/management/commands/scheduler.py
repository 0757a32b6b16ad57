import logging
import time
from typing import Any

from django.core.management.base import BaseCommand
from django.db import Error, connection

from archives.core.jobs.scheduling import start_due_jobs, sweep

logger = logging.getLogger(__name__)
ROUND_SECONDS = 2


class Command(BaseCommand):
    help = "Start periodic jobs and revive interrupted ones. Several schedulers may run at once."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        while True:
            try:
                sweep()
                start_due_jobs()
            except (Error, OSError) as problem:
                logger.warning("The scheduler skips a round: %s", problem)
                connection.close()
            time.sleep(ROUND_SECONDS)
