"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import Term, explain, subject
from archives.schedules.models import Schedule

subject("schedule", _("retention schedule"), Schedule, lambda schedule: schedule.label)
explain(schedule=Term(_("Schedule version"), harmless=True), item=Term(_("Schedule item"), harmless=True))
explain("record.schedule_item", before=Term(_("Before the change"), harmless=True))
explain(
    "schedule",
    before=_("Before the change"),
    after=_("After the change"),
    label=_("Version"),
    removed=_("Items removed"),
)
for side in ("before", "after"):
    explain(
        side,
        uuid=_("Schedule version"),
        number=_("Item no."),
        text=_("Scope of filing"),
        filed=_("To be filed"),
        class_name=_("Class"),
        keywords=_("Keywords"),
        components=_("Required components"),
    )
