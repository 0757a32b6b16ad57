"""What an office is asked to declare. A topic's name is stored for good."""

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pagekit.display import Label

YEARS_INSPECTED = 2
_STANDING = {
    "rules": _("The office has written rules for filing and keeping, and has divided the duties"),
    "nothing_withheld": _("No department or person keeps back documents that must be filed"),
    "oa_prefiling": _("The document system collects, arranges, checks, exchanges and counts for filing"),
    "seals_and_scans": _("Seals are kept as pictures without their signatures, and scans follow DA/T 31"),
    "security": _("A security system and rules on secrecy are in place"),
    "storage": _(
        "The server is separate, its storage is fault-tolerant and checked, and no public cloud "
        "but the government's is used"
    ),
    "system": _("The records system has been found to meet the provisions on basic functions"),
    "backup_rules": _("The office has written rules for backups and for the care of carriers"),
    "registered_backup": _("Registered backup is done as the province requires"),
    "digitisation": _("Catalogues and scans follow the province's rules on digitisation"),
    "scanned_for_transfer": _("Every data package is scanned for viruses before it is sent"),
    "complete_transfer": _("What is transferred is complete, clear and described by the standards"),
    "with_paper": _("Electronic records go with their paper, and all categories of a year go together"),
}


def filing_topic(year: int) -> str:
    return f"filed_{year}"


def inspected_years() -> list[int]:
    """The latest years that have ended, the last one first."""
    return [timezone.localdate().year - back for back in range(1, YEARS_INSPECTED + 1)]


def statements() -> dict[str, Label]:
    return _STANDING | {filing_topic(year): statement_of(filing_topic(year)) for year in inspected_years()}


def statement_of(topic: str) -> Label:
    """Also of a year that is past inspection. Empty for what is no topic."""
    if (year := topic.removeprefix("filed_")).isdecimal():
        return _("Every document of %(year)d that must be filed has been handed in") % {"year": int(year)}
    return _STANDING.get(topic, "")
