from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job, periodic
from archives.workbench.catalogues import uploads
from archives.workbench.catalogues.models import CatalogueImport, ImportState


def _abandon(job: JobContext, upload: int, scan_attestation: str = "") -> None:
    uploads.abandon(CatalogueImport.objects.get(pk=upload))


@job("catalogues.preview", title=_("Reading a catalogue"), on_abort=_abandon)
def preview(job: JobContext, upload: int) -> None:
    uploads.prepare_preview(CatalogueImport.objects.get(pk=upload), job.user)


@job("catalogues.import", title=_("Importing a catalogue"), on_abort=_abandon)
def finish(job: JobContext, upload: int, scan_attestation: str = "") -> None:
    uploads.finish(CatalogueImport.objects.get(pk=upload), job.user, job.progress, scan_attestation)


@periodic(
    "archives.catalogues.drop_unconfirmed",
    every=timedelta(days=1),
    title=_("Dropping catalogues that were never confirmed"),
)
def drop_unconfirmed() -> None:
    week_ago = timezone.now() - timedelta(days=7)
    for upload in CatalogueImport.objects.filter(state=ImportState.READY, uploaded_at__lt=week_ago):
        uploads.abandon(upload)
