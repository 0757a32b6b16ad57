"""What an applicant does: apply, submit again, withdraw and renew."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from access.applications import authority, basket, chains, states
from access.applications.models import UNDER_WAY, Application, Decision, Item, Letter, Notice, State, UseMode
from access.applications.notices import notify
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import KEEPERS, Fonds, Record, Scope, User

MOST_DAYS = 365
LETTER_MEGABYTES = 10
# Judged by how the file begins: no parser runs on it in the web server.
_LETTER_FORMATS = (b"%PDF", b"\xff\xd8\xff", b"\x89PNG", b"II*\0", b"MM\0*", b"PK\3\4", b"\xd0\xcf\x11\xe0")
_LETTER_SUFFIXES = (".pdf", ".ofd", ".jpg", ".jpeg", ".png", ".tif", ".tiff", ".doc", ".docx", ".wps")


@dataclass(frozen=True)
class WalkIn:
    name: str
    organisation: str = ""
    identity_document: str = ""
    phone: str = ""


def apply(
    actor: User,
    records: Sequence[Record] = (),
    *,
    purpose: str,
    mode: str,
    days: int,
    wanted: str = "",
    fonds: Fonds | None = None,
    letter: UploadedFile | None = None,
    walk_in: WalkIn | None = None,
) -> Application:
    """Apply for records of one fonds, or describe in `wanted` what an officer is to look for."""
    records = list({record.pk: record for record in records}.values())
    if not records and not wanted.strip():
        raise Refused(_("Choose records, or describe what you are looking for."))
    candidates = actor.fonds_with(*(KEEPERS if walk_in else authority.APPLICANTS))
    if records:
        fonds = records[0].fonds
    elif fonds is None and candidates.count() == 1:
        fonds = candidates.get()
    if fonds is None:
        raise Refused(_("Say which fonds the application goes to."))
    require_role(actor, fonds, *(KEEPERS if walk_in else authority.PARTIES))
    inside = not walk_in and actor.has_role(*authority.INSIDERS, fonds=fonds)
    person = walk_in or WalkIn(str(actor), organisation=fonds.name if inside else "")
    application = Application(
        fonds=fonds,
        applicant=None if walk_in else actor,
        entered_by=actor,
        outside=not inside,
        purpose=purpose,
        wanted=wanted,
        mode=UseMode(mode),
        days=days,
        **asdict(person),
    )
    with exclusive():
        check_records(application, records, actor)
        _refuse_repeat(application, records)
        _submit(application, records, actor, letter)
        basket.remove(actor, records)
    return application


def apply_for_basket(actor: User, **terms: Any) -> list[Application]:
    """One application for each fonds in the basket."""
    by_fonds: dict[int, list[Record]] = {}
    with exclusive():
        for record in basket.basket_of(actor):
            by_fonds.setdefault(record.fonds_id, []).append(record)
        return [apply(actor, records, **terms) for records in by_fonds.values() or [[]]]


def resubmit(
    application: Application,
    actor: User,
    *,
    comment: str = "",
    letter: UploadedFile | None = None,
    leave_out: Sequence[Record] = (),
    **changes: Any,
) -> None:
    """`changes` may hold `purpose`, `wanted`, `mode` and `days`. Approval starts from its first step.

    What a step refused is offered to the steps again, and stays refused unless they allow it expressly.
    A request in other words is searched again.
    """
    with exclusive():
        states.check(application, "resubmit", actor)
        wanted, application.days = application.wanted, application.days_asked
        application.narrowed_before |= application.scope == Scope.FINAL
        application.scope = _last_approved(application).scope if application.renews_id else Scope.STANDARD
        for name in changes.keys() & {
            "purpose",
            "wanted",
            "days",
            *([] if application.renews_id else ["mode"]),
        }:
            setattr(application, name, changes[name])
        application.items.filter(record__in=leave_out).delete()
        application.items.filter(refused=True, revoked_at=None).update(refused=False, refused_before=True)
        records = open_records(application)
        if not records and not application.wanted.strip():
            raise Refused(_("Choose records, or describe what you are looking for."))
        _check_paper(application, records, actor)
        unsearched = not application.decisions.filter(action=Decision.Kind.RETURN).latest("pk").stage
        states.note(application, "resubmit", actor, comment, **_terms(application, records, letter))
        search = application.wanted.strip() and (unsearched or application.wanted.split() != wanted.split())
        start_approval(application, [] if search else records)


def withdraw(application: Application, actor: User, *, comment: str = "") -> None:
    with exclusive():
        states.check(application, "withdraw", actor)
        states.note(application, "withdraw", actor, comment)
        application.state = State.WITHDRAWN
        application.save()


def renew(application: Application, actor: User, *, days: int, comment: str = "") -> Application:
    """Apply for more days on what was last approved. The renewal passes through approval too."""
    with exclusive():
        states.check(application, "renew", actor)
        if family_of(application).filter(state__in=UNDER_WAY).exists():
            raise Refused(_("A renewal of this application is already under way."))
        latest = _last_approved(application)
        records = open_records(latest)
        if not records:
            raise Refused(_("The records of this application are no longer kept."))
        carried = "fonds applicant name organisation identity_document phone outside purpose mode scope"
        renewal = Application(
            **{name: getattr(latest, name) for name in carried.split()},
            entered_by=actor,
            days=days,
            renews=application.renews or application,
        )
        _submit(renewal, records, actor, None, comment)
    return renewal


def family_of(application: Application) -> Any:
    """The first application and all its renewals."""
    first = application.renews_id or application.pk
    return Application.objects.filter(Q(pk=first) | Q(renews=first))


def _last_approved(application: Application) -> Application:
    return family_of(application).filter(approved_at__isnull=False).latest("pk")


def _refuse_repeat(application: Application, records: Sequence[Record]) -> None:
    same = {
        name: getattr(application, name)
        for name in ("fonds", "applicant", "identity_document", "purpose", "mode")
    }
    for other in Application.objects.filter(state__in=UNDER_WAY, **same):
        if not application.applicant and other.name != application.name:
            continue
        asked = set(other.items.values_list("record", flat=True))
        if {record.pk for record in records} <= asked and (records or other.wanted == application.wanted):
            message = _(
                "Application %(number)s asks for the same, and is under way. Wait for it, or withdraw it."
            )
            raise Refused(message % {"number": other.number})


def open_records(application: Application) -> list[Record]:
    """Those that nobody has left out or revoked, and that still exist."""
    items = application.items.filter(refused=False, revoked_at=None).values("record")
    return list(Record.objects.kept().filter(pk__in=items).select_related("fonds").defer("document_json"))


def refuse_too_many(count: int) -> None:
    if count > basket.MOST_RECORDS:
        raise Refused(_("An application holds at most %(most)d records.") % {"most": basket.MOST_RECORDS})


def check_records(application: Application, records: Sequence[Record], actor: User) -> None:
    refuse_too_many(len(records))
    found = Record.objects.visible_to(actor).filter(pk__in=[r.pk for r in records], fonds=application.fonds)
    if found.count() != len(records):
        raise Refused(_("All records of an application must be in the catalogue of one fonds."))
    _check_paper(application, records, actor)


def _check_paper(application: Application, records: Sequence[Record], actor: User) -> None:
    # A row of an old catalogue has no files, and so stands for a paper record. So does a scan.
    if application.mode != UseMode.PAPER:
        return
    electronic = (record for record in records if not record.has_paper and record.file_count)
    if lacking := [record.pk for record in electronic if not record.files.scanned_pages().exists()]:
        codes = list(
            Record.objects.visible_to(actor).filter(pk__in=lacking).values_list("code", flat=True)[:10]
        )
        message = _("No paper original is registered for %(codes)s. Leave them out, or choose another mode.")
        raise Refused(message % {"codes": "、".join(codes + ["…"] * (len(lacking) > len(codes)))})


def start_approval(application: Application, records: Sequence[Record]) -> None:
    application.state = State.PENDING if records else State.RESOLVING
    if records:
        application.levels = sorted(chains.levels_of(records))
        application.level = chains.strictest_level(records)
    application.chain = chains.chain_for(application, records) if records else []
    move_to(application, 0)


def move_to(application: Application, position: int) -> None:
    application.position = position
    application.stage, application.department_id = (
        application.chain[position] if application.chain else ("", None)
    )
    application.save()
    notify(authority.deciders(application), application, Notice.Kind.WAITING)


def _submit(
    application: Application,
    records: Sequence[Record],
    actor: User,
    letter: UploadedFile | None,
    comment: str = "",
) -> None:
    year = timezone.localdate().year
    earlier = Application.objects.filter(fonds=application.fonds, number__startswith=f"{year}-").count()
    application.number = f"{year}-{earlier + 1:04}"
    application.save()
    Item.objects.bulk_create(Item(application=application, record=record) for record in records)
    states.note(application, "submit", actor, comment, **_terms(application, records, letter))
    start_approval(application, records)


def _terms(
    application: Application, records: Sequence[Record], letter: UploadedFile | None
) -> dict[str, Any]:
    """Check what is asked, keep the letter, and describe both for the log."""
    if not application.purpose.strip() or not 1 <= application.days <= MOST_DAYS:
        raise Refused(_("Give a purpose, and from 1 to %(most)d days.") % {"most": MOST_DAYS})
    application.days_asked = application.days
    return {
        "for": application.name,
        "purpose": application.purpose,
        "mode": str(application.mode),
        "days": application.days,
        "records": [record.code for record in records],
        "letter_sha256": letter and _keep_letter(application, letter),
    }


def _keep_letter(application: Application, letter: UploadedFile) -> str:
    name = letter.name or ""
    letter.seek(0)
    content = letter.read((LETTER_MEGABYTES << 20) + 1)
    known = content.startswith(_LETTER_FORMATS) or b"%PDF" in content[:1024]
    if len(content) > LETTER_MEGABYTES << 20 or not known or not name.lower().endswith(_LETTER_SUFFIXES):
        message = _(
            "%(name)s cannot be the letter. Send a PDF, OFD, Word file or picture of up to %(most)d MB."
        )
        raise Refused(message % {"name": name, "most": LETTER_MEGABYTES})
    Letter.objects.update_or_create(application=application, defaults={"name": name, "content": content})
    return hashlib.sha256(content).hexdigest()
