from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job
from archives.disposal import destruction
from archives.disposal.models import Appraisal, State


@job("disposal.destroy", title=_("Destroying records"), queue="long")
def destroy(context: JobContext, appraisal: str) -> None:
    approved = Appraisal.objects.get(uuid=appraisal)
    assert context.user
    if approved.state != State.COMPLETED:  # a job may be delivered again after it has done its work
        destruction.destroy(approved, context.user)
