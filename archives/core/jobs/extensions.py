from django.utils.translation import gettext_lazy as _

from archives.core.jobs.models import Job
from pagekit.registry import NavItem, Section, navigation

navigation.append(
    NavItem(
        Section.SETTINGS,
        _("Background jobs"),
        "jobs:list",
        order=90,
        count=lambda user: Job.objects.unfinished().filter(user=user).count(),
    )
)
