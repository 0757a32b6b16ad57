from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

HOLD_PLACED = EventKind("record.hold_placed", "policy assignment", _("Hold placed"))
HOLD_LIFTED = EventKind("record.hold_lifted", "policy assignment", _("Hold lifted"))
APPRAISAL_OPENED = EventKind("appraisal.opened", "appraisal", _("Appraisal begun"))
APPRAISED = EventKind("record.appraised", "appraisal", _("Appraised"))
TAKEN_OUT = EventKind("record.appraisal_dropped", "appraisal", _("Taken out of the appraisal"))
APPRAISAL_SUBMITTED = EventKind("appraisal.submitted", "appraisal", _("Appraisal submitted"))
APPRAISAL_RETURNED = EventKind("appraisal.returned", "appraisal", _("Appraisal returned"))
APPRAISAL_CANCELLED = EventKind("appraisal.cancelled", "appraisal", _("Appraisal cancelled"))
APPRAISAL_APPROVED = EventKind("appraisal.approved", "appraisal", _("Appraisal approved"))
WITNESSED = EventKind("appraisal.witnessed", "deaccession", _("Witness signed for the destruction"))
APPRAISAL_COMPLETED = EventKind("appraisal.completed", "deaccession", _("Appraisal carried out"))
RETENTION_EXTENDED = EventKind("record.retention_extended", "policy assignment", _("Retention extended"))
DESTROYED = EventKind("record.destroyed", "deletion", _("Destroyed"))
REGISTER_PRINTED = EventKind("appraisal.register_printed", "printing", _("Register of destruction printed"))
