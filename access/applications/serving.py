"""At the desk a keeper's account sees everything. This says what the person served may have."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils import timezone

from access.applications.models import Application, Item, State
from archives.models import KEEPERS, Level, Record, RecordFile, Scope, User
from archives.records.gate import WORKING_PAPERS


def approvals_for(keeper: User, record: Record) -> QuerySet[Application]:
    """The applications under which the record may be used now."""
    allowed = Item.objects.filter(record=record, refused=False, revoked_at=None).values("application")
    running = Application.objects.filter(pk__in=allowed, state=State.APPROVED, ends_at__gt=timezone.now())
    return running.filter(fonds__in=keeper.fonds_with(*KEEPERS))


def withholds(application: Application, file: RecordFile) -> bool:
    return file.level == Level.RESTRICTED or (
        application.scope == Scope.FINAL and file.role in WORKING_PAPERS
    )


def withheld_files(application: Application, records: Iterable[Record]) -> list[RecordFile]:
    files = RecordFile.objects.components().filter(record__in=records)
    return [file for file in files if withholds(application, file)]


def withheld_from_visitors(keeper: User, record: Record) -> list[tuple[Application, list[RecordFile]]]:
    visits = approvals_for(keeper, record).filter(applicant=None)
    return [(one, files) for one in visits if (files := withheld_files(one, [record]))]


def visitors_denied(keeper: User, file: RecordFile) -> list[str]:
    visits = approvals_for(keeper, file.record).filter(applicant=None)
    return [one.name for one in visits if withholds(one, file)]
