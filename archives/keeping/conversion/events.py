from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

CONVERTED = EventKind("record.converted", "migration", _("Converted copy made"))
SIGNATURES_VERIFIED = EventKind(
    "record.signatures_verified", "digital signature validation", _("Signatures verified")
)
CONVERSION_FAILED = EventKind("record.conversion_failed", "migration", _("Conversion failed"))
COPY_COMPARED = EventKind("record.copy_compared", "displaying", _("Copy shown beside its original"))
COPY_PASSED = EventKind("record.copy_passed", "validation", _("Copy found faithful"))
COPY_REJECTED = EventKind("record.copy_rejected", "validation", _("Copy found unfaithful"))
CENSUS_TAKEN = EventKind("formats.identified", "format identification", _("Formats identified"))
CENSUS_EXPORTED = EventKind("formats.exported", "exporting", _("Format census exported"))

PLANNED = EventKind("conversion.planned", "creation", _("Conversion planned"))
OF_ACTION = {
    "approve": EventKind("conversion.approved", "policy assignment", _("Conversion plan approved")),
    "reject": EventKind("conversion.rejected", "policy assignment", _("Conversion plan turned down")),
    "withdraw": EventKind("conversion.withdrawn", "policy assignment", _("Conversion plan withdrawn")),
    "start": EventKind("conversion.started", "migration", _("Conversion run started")),
    "halt": EventKind("conversion.halted", "migration", _("Conversion run stopped")),
    "finish": EventKind("conversion.finished", "migration", _("Conversion run finished")),
    "conclude": EventKind("conversion.concluded", "validation", _("Conversion signed off")),
}
REGISTER_PRINTED = EventKind("conversion.register_printed", "printing", _("Conversion register printed"))
