"""Work that takes longer than a request: declared with `job`, started with `start_job`.

A `Job` row is the truth about a piece of work. The broker's message is only a hint that the row is waiting,
so a lost or doubled message does no harm.
"""

from archives.core.jobs.context import Cancelled, JobContext
from archives.core.jobs.registry import job, periodic
from archives.core.jobs.starting import start_job, start_job_on
