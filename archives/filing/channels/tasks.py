from datetime import timedelta

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import periodic
from archives.filing.channels.watching import take_arrivals


def watch_folder() -> None:
    take_arrivals()


if settings.LANTAI_WATCH_FOLDER:
    periodic(every=timedelta(minutes=1), title=_("Looking into the watched folder"))(watch_folder)
