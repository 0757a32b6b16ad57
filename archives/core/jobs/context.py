"""What a running job knows about itself."""

from typing import TYPE_CHECKING, Any
from uuid import UUID

if TYPE_CHECKING:
    from archives.core.jobs.models import Job


class Cancelled(Exception):
    """The user asked for the job to stop."""


class JobContext:
    """The first argument of a job's function."""

    def __init__(self, job: "Job") -> None:
        self._job = job
        self.position = (0, 0)
        self.cancelled = False

    @property
    def id(self) -> UUID:
        return self._job.pk

    @property
    def user(self) -> Any:
        """Who started the job; `None` for the scheduler."""
        return self._job.user

    @property
    def fonds(self) -> Any:
        return self._job.fonds

    def progress(self, done: int, total: int) -> None:
        """Report how far the work is; raises `Cancelled` if it should stop.

        This touches no database, so it may be called for every item and inside a transaction.
        """
        self.position = (done, total)
        if self.cancelled:
            raise Cancelled
