"""Drafting a transfer, and its approval within the office."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archives.core.refusals import NotAllowed, Refused
from archives.core.store.durability import remove_tree
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Fonds, Record, Role, Seat, User
from infopack.profiles import Profile, get_profile
from pagekit.display import as_text
from transfers import events
from transfers.carriers.kinds import Carrier
from transfers.models import Item, Transfer, TransferState
from transfers.office import readiness, scope
from transfers.office.states import move
from transfers.storing import store_transfer


@dataclass(frozen=True)
class Plan:
    year: int
    profile: str
    carrier: str = Carrier.DISK
    capacity: int | None = None
    copies: int = 1
    backup: bool = False
    answers: Mapping[str, str] = field(default_factory=dict)
    retentions: Sequence[str] = ()  # in place of those that usually go


def draft_transfer(fonds: Fonds, actor: User | None, plan: Plan) -> Transfer:
    require_role(actor, fonds, Role.OFFICER)
    if fonds.seat != Seat.OFFICE:
        raise Refused(
            _("Fonds %(code)s is the repository's own, and is not transferred.") % {"code": fonds.code}
        )
    with exclusive():
        same_year = Transfer.objects.filter(fonds=fonds, year=plan.year)
        if actor and (other := same_year.filter(backup=plan.backup).unfinished().first()):
            message = _("The transfer %(number)s of that year is under way. Finish or cancel it first.")
            raise Refused(message % {"number": other.number})
        number = f"{fonds.code}-{plan.year}-{same_year.count() + 1:02}"
        transfer = Transfer.objects.create(fonds=fonds, year=plan.year, number=number)
        replan(transfer, actor, plan)
    return transfer


def replan(transfer: Transfer, actor: User | None, plan: Plan) -> None:
    """Set a draft's particulars, and choose its records afresh."""
    profile = get_profile(plan.profile)
    if profile not in scope.transfer_profiles():
        raise Refused(_("%(profile)s is not a profile for transfers.") % {"profile": plan.profile})
    if plan.backup and plan.profile != scope.BACKUP_PROFILE:
        raise Refused(_("A registered backup uses the profile zhejiang-2018."))
    with exclusive() as transaction:
        _require_draft(transfer, actor)
        for name in ("profile", "carrier", "capacity", "copies", "backup"):
            setattr(transfer, name, getattr(plan, name))
        transfer.answers = _answers(profile, plan.answers)
        transfer.note_step("draft", actor)
        transfer.save()
        chosen = _choose(transfer.fonds, profile, plan)
        transfer.items.all().delete()
        Item.objects.bulk_create((Item(transfer=transfer, record_id=pk) for pk in chosen), batch_size=500)
        detail = {"number": transfer.number, "profile": plan.profile, "records": len(chosen)}
        events.DRAFTED.write(actor, fonds=transfer.fonds, subject=transfer.object_id, detail=detail)
        store_transfer(transaction, transfer, actor)


def leave_out(transfer: Transfer, actor: User | None, records: QuerySet[Record], reason: str) -> None:
    """They stay due, and go with a later transfer of the year."""
    with exclusive() as transaction:
        _require_draft(transfer, actor)
        items = transfer.items.filter(record__in=records)
        detail = {"codes": list(items.values_list("record__code", flat=True)), "reason": reason}
        items.delete()
        transfer.note_step("leave_out", actor, reason)
        transfer.save()
        events.LEFT_OUT.write(actor, fonds=transfer.fonds, subject=transfer.object_id, detail=detail)
        store_transfer(transaction, transfer, actor)


def submit(transfer: Transfer, actor: User | None, note: str = "") -> None:
    require_role(actor, transfer.fonds, Role.OFFICER)
    readiness.refuse_if_unready(transfer)
    move(transfer, "submit", actor, note)


def approve(transfer: Transfer, actor: User | None, note: str = "") -> None:
    with exclusive():
        transfer.refresh_from_db()
        if actor and transfer.last_step("submit").get("by") == actor.username:
            raise NotAllowed(_("You submitted this transfer, so somebody else must approve it."))
        move(transfer, "approve", actor, note)


def reject(transfer: Transfer, actor: User | None, note: str = "") -> None:
    if not note.strip():
        raise Refused(_("Give the reason, so that the officer knows what to change."))
    move(transfer, "reject", actor, note, problem=note)


def reopen(transfer: Transfer, actor: User | None, note: str = "") -> None:
    move(transfer, "reopen", actor, note, cover_json="", receipt_json="", built_in="")
    remove_tree(transfer.own_folder)


def cancel(transfer: Transfer, actor: User | None, note: str = "") -> None:
    move(transfer, "cancel", actor, note, built_in="")
    remove_tree(transfer.own_folder)


def _require_draft(transfer: Transfer, actor: User | None) -> None:
    require_role(actor, transfer.fonds, Role.OFFICER)
    transfer.refresh_from_db()
    if transfer.state != TransferState.DRAFT:
        raise Refused(_("Only a draft can be changed. Take the transfer back first."))


def _answers(profile: Profile, given: Mapping[str, str]) -> dict[str, str]:
    known = {question.key: question for question in scope.questions_of(profile)}
    for key in given.keys() - known.keys():
        message = _("The profile has no question “%(key)s”. It asks for: %(keys)s")
        raise Refused(message % {"key": key, "keys": ", ".join(known) or "—"})
    answers = {key: given.get(key, "").strip() or question.default for key, question in known.items()}
    for key, answer in answers.items():
        question = known[key]
        if (question.required and not answer) or (
            answer and question.choices and answer not in question.choices
        ):
            message = _("Give a valid answer for “%(label)s” (%(key)s). %(choices)s")
            raise Refused(
                message
                % {"label": as_text(question.label), "key": key, "choices": " / ".join(question.choices)}
            )
    return answers


def _choose(fonds: Fonds, profile: Profile, plan: Plan) -> list[int]:
    records = scope.electronic_records(fonds).filter(scope.fitting(profile), year=plan.year)
    retentions = plan.retentions or ([] if plan.backup else scope.retentions_that_go(fonds, profile.name))
    chosen = list(
        (records.filter(retention__in=retentions) if retentions else records).values_list("pk", flat=True)
    )
    if not chosen:
        message = _(
            "Fonds %(fonds)s has no electronic records of %(year)d to hand over (retention: "
            "%(retentions)s; categories: %(categories)s)."
        )
        every = _("any")
        raise Refused(
            message
            % {
                "fonds": fonds.code,
                "year": plan.year,
                "retentions": ", ".join(retentions) or every,
                "categories": ", ".join(sorted(profile.categories)) or every,
            }
        )
    return chosen
