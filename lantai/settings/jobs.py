"""How jobs reach the workers: through a folder in `LANTAI_HOME`, or through Redis or RabbitMQ."""

import os
from typing import Any

from lantai.home import home_folder
from lantai.settings.environment import switch

# Run each job in the process that starts it, without a worker.
LANTAI_JOBS_INLINE = False
# Scans are not read in the background, for a server that has no time to spare.
LANTAI_NO_BACKGROUND_OCR = switch("LANTAI_NO_BACKGROUND_OCR")
# Installations that share a broker need different prefixes.
LANTAI_QUEUE_PREFIX = os.environ.get("LANTAI_QUEUE_PREFIX") or "lantai"

CELERY_BROKER_URL = os.environ.get("LANTAI_BROKER_URL") or None
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if CELERY_BROKER_URL:
    # A page that starts a job waits only briefly for a broker that is away; the sweep tries again later.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2}
else:
    CELERY_BROKER_URL = "localhost"  # unused, but Kombu warns without one
    CELERY_BROKER_TRANSPORT = "archives.core.jobs.folder_transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(home_folder() / "run" / "queues")}

CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CHANNEL_ERROR_RETRY = True
CELERY_BROKER_HEARTBEAT = 0  # a busy worker cannot answer one
CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1}
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
