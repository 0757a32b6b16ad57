from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from access.applications import loans, notices
from archives.core.jobs import periodic


@periodic(
    "access.applications.remind",
    every=timedelta(hours=1),
    title=_("Reminders of overdue loans, and unsent e-mail"),
    queue="short",
)
def remind() -> dict[str, int]:
    return {"reminded": loans.remind_borrowers()} | notices.send_owed_mail()
