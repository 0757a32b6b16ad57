from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job
from archives.core.models import Fonds
from archives.workbench.volumes import linking


@job("volumes.link", title=_("Linking entries into volumes"))
def link(job: JobContext, of_fonds: int, prefix: str, previewed: str) -> None:
    linking.link(Fonds.objects.get(pk=of_fonds), prefix, previewed, job.user, job.progress)
