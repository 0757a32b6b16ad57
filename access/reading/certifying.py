"""Issuing, handing out and cancelling certified copies."""

from collections.abc import Sequence
from pathlib import Path

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from access.applications import serving
from access.applications.models import Application
from access.reading import cache, certificates, events, room, storing, verifying
from access.reading.models import CertifiedCopy
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import KEEPERS, FileKind, GroupGrant, Level, Mode, Record, RecordFile, User, UserGrant
from archives.records.gate import WORKING_PAPERS, Action
from archives.records.masking import Masking
from archives.records.models.grants import running
from infopack import converting


def copies_visible_to(user: User) -> QuerySet[CertifiedCopy]:
    """Keepers see their fonds' register; others what they drew, while they can still find the record."""
    own = Q(issued_by=user.username, record__in=Record.objects.visible_to(user))
    copies = CertifiedCopy.objects.filter(own | Q(record__fonds__in=user.fonds_with(*KEEPERS)))
    return copies.select_related("record__fonds").defer("record__document_json")


def approvals_of_copies(keeper: User, record: Record) -> QuerySet[Application]:
    return serving.approvals_for(keeper, record).filter(mode=Mode.CERTIFIED_COPY)


def certifiable_files(user: User, record: Record, application: Application | None = None) -> list[RecordFile]:
    """Components only, and only where their layout can be kept. The final text comes first."""
    allowed = record.files.visible_to(user, Action.CERTIFIED_COPY).filter(kind=FileKind.COMPONENT)
    files = [file for file in allowed if file.format == "pdf" or converting.can_convert(file.format)]
    files = [file for file in files if not (application and serving.withholds(application, file))]
    return sorted(files, key=room.reading_order)


def has_certifiable_files(user: User, record: Record) -> bool:
    allowed = record.files.visible_to(user, Action.CERTIFIED_COPY).filter(kind=FileKind.COMPONENT)
    formats = ["pdf", *filter(converting.can_convert, converting.routes.formats_for(converting.Target.PDF))]
    return allowed.filter(format__in=formats).exists()


def usual_files(files: list[RecordFile]) -> list[RecordFile]:
    """What a copy holds unless others are chosen: nothing withheld, and no drafts or handling sheets."""
    files = [file for file in files if file.level != Level.RESTRICTED]
    return [file for file in files if file.role not in WORKING_PAPERS] or files


def issue(
    actor: User,
    record: Record,
    *,
    address: str,
    files: Sequence[RecordFile] | None = None,
    issued_to: str = "",
    purpose: str = "",
    application: Application | None = None,
) -> CertifiedCopy:
    """`address` is that of the verification page.

    The office vouches for the certificate's words, so only a keeper chooses them. Anybody else's copy bears
    their own name and the purpose that was approved. A keeper who serves an `application` takes the name, the
    purpose and the scope from it.
    """
    if application:
        _require_approval(actor, record, application)
        issued_to, purpose = application.name, application.purpose
    allowed = certifiable_files(actor, record, application)
    chosen = usual_files(allowed) if files is None else [file for file in allowed if file in files]
    if not chosen or (files is not None and len(chosen) != len(set(files))):
        raise Refused(_("Choose at least one file, and only files of which you may have a certified copy."))
    if not actor.has_role(*KEEPERS, fonds=record.fonds):
        if issued_to:
            raise NotAllowed(_("Only a records officer issues a copy in another's name."))
        purpose = _approved_purpose(actor, record)
    elif not purpose.strip():
        raise Refused(_("Give the purpose of the copy."))
    copy = CertifiedCopy(
        code=verifying.new_code(),
        record=record,
        issued_at=timezone.now(),
        issued_by=actor.username,
        issued_to=issued_to or str(actor),
        purpose=purpose,
    )
    pdf = cache.cached(
        record, _name(copy), lambda out: certificates.write_copy(copy, chosen, Masking(actor), address, out)
    )
    try:
        if pdf.stat().st_size > verifying.LARGEST_COPY:
            raise Refused(_("The copy would be larger than 512 MB. Choose fewer files."))
        with exclusive() as transaction:
            if not _may_have(actor, copy):
                raise NotAllowed(_("Your approval for this copy has ended. Apply again if you need it."))
            detail = {"to": copy.issued_to, "purpose": purpose, "files": [file.name for file in chosen]}
            if application:
                _require_approval(actor, record, application, chosen)
                detail["number"] = application.number
            storing.save_copy(transaction, copy, actor, events.COPY_ISSUED.name)
            events.COPY_ISSUED.write(
                actor, record=record, subject=copy.object_id, detail=detail | {"sha256": copy.sha256}
            )
    except BaseException:
        pdf.unlink(missing_ok=True)
        raise
    return copy


def why_not_released(copy: CertifiedCopy, user: User) -> str:
    """Empty if the user may download it now."""
    if copy.cancelled_at:
        return _("This copy is cancelled.")
    if not cache.path_of(copy.record, _name(copy)).exists():
        return _("The PDF is no longer kept here. Copies already handed out stay valid.")
    if not _may_have(user, copy):
        return _("Your approval for this copy has ended. Apply again if you need it.")
    return ""


def release(copy: CertifiedCopy, user: User) -> tuple[Path, str]:
    """The PDF and its name, once the download is logged."""
    if reason := why_not_released(copy, user):
        raise NotAllowed(reason)
    events.COPY_DOWNLOADED.write(
        user, record=copy.record, subject=copy.object_id, detail={"sha256": copy.sha256}
    )
    return cache.path_of(copy.record, _name(copy)), f"{copy.record.code}-证明副本.pdf"


def cancel(copy: CertifiedCopy, actor: User, reason: str) -> None:
    """From now on, verification says that the copy is cancelled."""
    require_role(actor, copy.record.fonds, *KEEPERS)
    with exclusive() as transaction:
        copy.refresh_from_db()
        if copy.cancelled_at:
            raise Refused(_("This copy is cancelled."))
        copy.cancelled_at, copy.cancelled_because = timezone.now(), reason
        storing.save_copy(transaction, copy, actor, events.COPY_CANCELLED.name)
        events.COPY_CANCELLED.write(
            actor, record=copy.record, subject=copy.object_id, detail={"reason": reason}
        )
    cache.path_of(copy.record, _name(copy)).unlink(missing_ok=True)


def _require_approval(
    keeper: User, record: Record, application: Application, files: Sequence[RecordFile] = ()
) -> None:
    withheld = {file.path for file in serving.withheld_files(application, [record])}
    running = approvals_of_copies(keeper, record).filter(pk=application.pk).exists()
    if not running or withheld & {file.path for file in files}:
        message = _("Application %(number)s does not allow this certified copy, or no longer does.")
        raise Refused(message % {"number": application.number})


def _approved_purpose(user: User, record: Record) -> str:
    terms = Q(running(), content_object=record, permission__codename=Mode.CERTIFIED_COPY.codename)
    own = UserGrant.objects.filter(terms, user=user).order_by("pk").last()
    grant = own or GroupGrant.objects.filter(terms, group__user=user).order_by("pk").last()
    return grant.reason if grant else ""


def _may_have(user: User, copy: CertifiedCopy) -> bool:
    paths = [file["path"] for file in copy.files]
    allowed = RecordFile.objects.visible_to(user, Action.CERTIFIED_COPY)
    return allowed.filter(record=copy.record, path__in=paths).count() == len(paths)


def _name(copy: CertifiedCopy) -> str:
    return f"certified-{copy.uuid}.pdf"
