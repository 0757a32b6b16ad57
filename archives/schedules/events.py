from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

CREATED = EventKind("schedule.created", "creation", _("Schedule drafted"))
EDITED = EventKind("schedule.edited", "modification", _("Schedule draft edited"))
DELETED = EventKind("schedule.deleted", "deletion", _("Schedule draft deleted"))
SUBMITTED = EventKind("schedule.submitted", "policy assignment", _("Schedule submitted for review"))
WITHDRAWN = EventKind("schedule.withdrawn", "policy assignment", _("Schedule withdrawn from review"))
APPROVED = EventKind("schedule.approved", "policy assignment", _("Schedule approved"))
RETURNED = EventKind("schedule.returned", "policy assignment", _("Schedule returned"))
PUT_IN_FORCE = EventKind("schedule.in_force", "policy assignment", _("Schedule put in force"))
SUPERSEDED = EventKind("schedule.superseded", "policy assignment", _("Schedule superseded"))
EXPORTED = EventKind("schedule.exported", "exporting", _("Schedule exported"))
RECORD_CLASSIFIED = EventKind("record.schedule_item", "policy assignment", _("Schedule item confirmed"))

# By the action's name in a schedule's history.
OF_ACTION = {
    "create": CREATED,
    "submit": SUBMITTED,
    "withdraw": WITHDRAWN,
    "approve": APPROVED,
    "return": RETURNED,
    "put_in_force": PUT_IN_FORCE,
    "supersede": SUPERSEDED,
}
