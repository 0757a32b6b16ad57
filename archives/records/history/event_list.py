"""Events of the log as a list that an officer can read."""

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core import log
from archives.records.history.details import describe, person_of
from pagekit.lists import Column, ListPage


class EventList(ListPage):
    columns = [
        Column(_("No."), "sequence", sort="sequence", style="number"),
        Column(_("Time"), lambda event: f"{timezone.localtime(event.at):%Y-%m-%d %H:%M:%S}", style="code"),
        Column(_("Event"), log.label_of, style="nowrap"),
        Column(_("By"), person_of, style="nowrap"),
        Column(
            _("Outcome"),
            lambda event: _("Succeeded") if event.outcome == "success" else _("Did not succeed"),
            tone=lambda event: "good" if event.outcome == "success" else "bad",
        ),
        Column(_("Details"), lambda event: describe(event.detail, event.kind), style="wide lines small"),
        Column(_("Digest"), "digest", page=False),
    ]
    default_sort = "-sequence"
