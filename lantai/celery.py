"""The application for Celery's own tools: `celery -A lantai.celery`."""

from archives.core.jobs.broker import app
from lantai.cli import start_django

start_django()

__all__ = ["app"]
