"""Drafting a transfer, and its approval within the office."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q, QuerySet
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
from transfers.office import readiness, scope, volumes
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
    volumes: Sequence[str] = ()  # by code, of whatever years, in place of the year's records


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
    with _changing(transfer, actor, "draft") as detail:
        for name in ("profile", "carrier", "capacity", "copies", "backup"):
            setattr(transfer, name, getattr(plan, name))
        transfer.answers = _answers(profile, plan.answers)
        transfer.items.all().delete()
        detail |= {
            "profile": plan.profile,
            "records": _add(transfer, _choose(transfer, actor, profile, plan)),
        }


def answer_questions(transfer: Transfer, actor: User | None, answers: Mapping[str, str]) -> None:
    with _changing(transfer, actor, "answer"):
        transfer.answers = _answers(get_profile(transfer.profile), answers)


def leave_out(transfer: Transfer, actor: User | None, records: QuerySet[Record], reason: str) -> None:
    """They stay due, and go with a later transfer of the year."""
    with _changing(transfer, actor, "leave_out", reason) as detail:
        items = transfer.items.filter(record__in=records)
        detail |= {"codes": list(items.values_list("record__code", flat=True)), "reason": reason}
        items.delete()


def add_records(transfer: Transfer, actor: User | None, records: QuerySet[Record]) -> int:
    """Add those of them that were left behind and that the profile carries. Returns how many."""
    with _changing(transfer, actor, "add") as detail:
        fit = readiness.left_behind(transfer).filter(
            scope.fitting(get_profile(transfer.profile)), pk__in=records
        )
        detail["codes"] = list(fit.values_list("code", flat=True))
        return _add(transfer, fit)


def submit(transfer: Transfer, actor: User | None, note: str = "") -> None:
    require_role(actor, transfer.fonds, Role.OFFICER)
    readiness.refuse_if_unready(transfer)
    move(transfer, "submit", actor, note, report_json="")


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
    move(transfer, "reopen", actor, note, cover_json="", receipt_json="", catalogue_json="", built_in="")
    remove_tree(transfer.own_folder)


def cancel(transfer: Transfer, actor: User | None, note: str = "") -> None:
    move(transfer, "cancel", actor, note, built_in="")
    remove_tree(transfer.own_folder)


@contextmanager
def _changing(
    transfer: Transfer, actor: User | None, action: str, note: str = ""
) -> Iterator[dict[str, Any]]:
    """A change to a draft, logged with the detail that is yielded. An earlier check no longer holds."""
    require_role(actor, transfer.fonds, Role.OFFICER)
    with exclusive() as transaction:
        transfer.refresh_from_db()
        if transfer.state != TransferState.DRAFT:
            raise Refused(_("Only a draft can be changed. Take the transfer back first."))
        detail: dict[str, Any] = {"number": transfer.number}
        yield detail
        transfer.report_json = ""
        transfer.note_step(action, actor, note)
        transfer.save()
        events.OF_DRAFT[action].write(actor, fonds=transfer.fonds, subject=transfer.object_id, detail=detail)
        store_transfer(transaction, transfer, actor)


def _add(transfer: Transfer, records: QuerySet[Record]) -> int:
    items = [Item(transfer=transfer, record_id=pk) for pk in records.values_list("pk", flat=True)]
    return len(Item.objects.bulk_create(items, batch_size=500))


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


def _choose(transfer: Transfer, actor: User | None, profile: Profile, plan: Plan) -> QuerySet[Record]:
    """An officer gets a draft even if the profile takes none of the due records, so as to mend them there."""
    fonds, due = transfer.fonds, readiness.left_behind(transfer)
    records = scope.electronic_records(fonds).filter(scope.fitting(profile), year=plan.year)
    retentions = plan.retentions or ([] if plan.backup else scope.retentions_that_go(fonds, profile.name))
    kept_long = Q(retention__in=retentions) if retentions else Q()
    chosen = records.filter(kept_long)
    if plan.volumes:
        chosen = volumes.items_of(transfer, plan.volumes).filter(scope.fitting(profile), kept_long)
        if chosen.exists():
            return chosen
    elif chosen.exists() or (actor and due.exists()):
        others = volumes.companions(transfer, chosen).filter(scope.fitting(profile), kept_long)
        return fonds.records.filter(Q(pk__in=chosen) | Q(pk__in=others))
    message = _(
        "Fonds %(fonds)s has no electronic records of %(year)d to hand over (retention: "
        "%(retentions)s; categories: %(categories)s)."
    )
    values = {
        "fonds": fonds.code,
        "year": plan.year,
        "retentions": ", ".join(retentions) or _("any"),
        "categories": ", ".join(sorted(profile.categories)) or _("any"),
    }
    raise Refused("\n".join([message % values, *readiness.name_left_behind(transfer)]))
