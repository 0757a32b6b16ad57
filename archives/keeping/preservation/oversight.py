"""Backups and audits cover the installation. Each person sees the part that concerns their own fonds."""

from django.db.models import Q, QuerySet

from archives.core.models import KEEPERS, Role, User
from archives.keeping.preservation.models import Audit, Finding, SampleCheck

OPERATORS = (Role.ADMIN, *KEEPERS)
OVERSEERS = (*OPERATORS, Role.AUDITOR)


def fonds_uuids(user: User, *roles: str) -> set[str]:
    return {str(uuid) for uuid in user.fonds_with(*roles or OVERSEERS).values_list("uuid", flat=True)}


def findings_for(audit: Audit, user: User) -> QuerySet[Finding]:
    return audit.findings.filter(Q(fonds_uuid=None) | Q(fonds_uuid__in=fonds_uuids(user)))


def masked(findings: list[Finding], user: User) -> list[Finding]:
    """Codes and file names are for those who read the fonds' log; an administrator gets the object's id."""
    readable = fonds_uuids(user, *KEEPERS, Role.AUDITOR)
    for finding in findings:
        if finding.record_uuid and str(finding.fonds_uuid) not in readable:
            finding.code, finding.where, finding.record_uuid = "", finding.object_id, None
        elif finding.object_id and not finding.record_uuid and "/" in finding.where:
            finding.where = finding.object_id  # a batch's or a catalogue's files may be of any fonds
    return findings


def samples_for(user: User) -> QuerySet[SampleCheck]:
    samples = SampleCheck.objects.filter(fonds__in=user.fonds_with(*KEEPERS))
    return samples.select_related("fonds", "location", "drawn_by")
