"""A plan from its making to its signing off. Whoever planned it does not approve it."""

from collections.abc import Iterator, Sequence

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.models import KEEPERS, Fonds, User
from archives.core.refusals import NotAllowed, Refused
from archives.core.transactions import actor_name, exclusive
from archives.core.workflow import SYSTEM, StateTable, Step, require_role
from archives.keeping.conversion import events
from archives.keeping.conversion.census import is_signed
from archives.keeping.conversion.copies import copy_in, reject_copy
from archives.keeping.conversion.models import PARTICIPANTS, Item, Plan, Review, State
from archives.keeping.conversion.storing import store_plan
from archives.records.documents import RecordState
from archives.records.gate import Action
from archives.records.models import RecordFile
from infopack.converting import Target
from infopack.converting.routes import route_for
from infopack.model import ComponentRole

PLAN_STATES = StateTable(
    Step(State.SUBMITTED, "approve", PARTICIPANTS, State.APPROVED),
    Step(State.SUBMITTED, "reject", PARTICIPANTS, State.REJECTED),
    Step(State.SUBMITTED, "withdraw", KEEPERS, State.WITHDRAWN),
    Step(State.APPROVED, "start", KEEPERS, State.RUNNING),
    Step(State.APPROVED, "withdraw", KEEPERS, State.WITHDRAWN),
    Step(State.RUNNING, "halt", SYSTEM, State.APPROVED),
    Step(State.RUNNING, "finish", SYSTEM, State.CONVERTED),
    Step(State.CONVERTED, "start", KEEPERS, State.RUNNING),
    Step(State.CONVERTED, "conclude", KEEPERS, State.CONCLUDED),
)
_OPEN = (State.SUBMITTED, State.APPROVED, State.RUNNING, State.CONVERTED)


def candidates(
    fonds: Fonds, user: User, target: Target, formats: Sequence[str], year: int | None = None
) -> Iterator[RecordFile]:
    """The components that lack such a copy and are in no open plan for one."""
    planned = Item.objects.filter(plan__target=target, plan__state__in=_OPEN, file__isnull=False)
    files = (
        RecordFile.objects.visible_to(user, Action.MANAGE)
        .components()
        .filter(Q(record__year=year) if year else Q(), record__fonds=fonds, format__in=formats)
        .filter(record__state=RecordState.FILED)
        .exclude(pk__in=planned.values("file"))
    )
    if target == Target.SEARCHABLE:  # an image needs no census to tell that it has no text
        files = files.filter(~Q(format="pdf") | Q(census__needs_ocr=True))
        files = files.exclude(role=ComponentRole.DIGITISED)  # an item's pages have one such PDF, with no plan
    for file in (
        files.select_related("record").order_by("record__sort_key", "record", "position").iterator(200)
    ):
        if (target != Target.UNSEALED or is_signed(file)) and not copy_in(file.record, file.path, target):
            yield file


def make_plan(
    fonds: Fonds, actor: User, target: Target, formats: Sequence[str], reason: str, year: int | None = None
) -> Plan:
    require_role(actor, fonds, *KEEPERS)
    for name in formats:
        route_for(name, target)  # refuses now what the run could not do
    with exclusive() as transaction:
        prefix = f"ZH{timezone.localdate().year}-"
        serial = Plan.objects.filter(fonds=fonds, number__startswith=prefix).count() + 1
        plan = Plan(fonds=fonds, number=f"{prefix}{serial:03}", target=target.value, reason=reason)
        _note_step(plan, "plan", actor, "")
        items = [
            Item(
                plan=plan,
                position=position,
                file_id=file.pk,
                code=file.record.code,
                source_format=file.format,
                source_sha256=file.sha256,
            )
            for position, file in enumerate(candidates(fonds, actor, target, formats, year), 1)
        ]
        if not items:
            raise Refused(
                _(
                    "No file needs this. The chosen files have such a copy, are in another plan, "
                    "or have no signature or scan to work on."
                )
            )
        Item.objects.bulk_create(items, batch_size=500)
        store_plan(transaction, plan, actor)
        detail = {"plan": plan.number, "target": target, "formats": list(formats), "files": len(items)}
        events.PLANNED.write(actor, fonds=fonds, subject=plan.object_id, detail=detail | {"reason": reason})
    return plan


def take_step(plan: Plan, action: str, actor: User | None, comment: str = "", **detail: int) -> None:
    with exclusive() as transaction:
        PLAN_STATES.advance(plan, action, actor)
        if action in ("approve", "reject") and actor_name(actor) == plan.planner:
            raise NotAllowed(_("You made this plan, so somebody else has to decide on it."))
        if action == "conclude" and plan.items.filter(review=Review.DUE, copy__isnull=False).exists():
            raise Refused(_("Look at every copy in the sample first."))
        _note_step(plan, action, actor, comment)
        store_plan(transaction, plan, actor)
        said = {"plan": plan.number, "comment": comment, **detail}
        failed = action == "halt" or bool(detail.get("failed"))
        events.OF_ACTION[action].write(
            actor, fonds=plan.fonds, subject=plan.object_id, failed=failed, detail=said
        )


def review_copy(item: Item, actor: User, faithful: bool, comment: str = "") -> None:
    require_role(actor, item.plan.fonds, *KEEPERS)
    with exclusive():
        item.refresh_from_db()
        item.plan.refresh_from_db()
        if not may_review(item) or item.copy is None:
            raise Refused(_("This copy has been judged already, or its plan is not at the sample check."))
        if not faithful and not comment:
            raise Refused(_("Say what is wrong with the copy."))
        item.review = Review.FAITHFUL if faithful else Review.UNFAITHFUL
        item.save()
        if faithful:
            detail = {"plan": item.plan.number, "file": item.copy.name, "sha256": item.copy_sha256}
            events.COPY_PASSED.write(actor, record=item.copy.record, detail=detail | {"comment": comment})
        else:
            reject_copy(item.copy, actor, comment)


def may_review(item: Item) -> bool:
    return item.plan.state == State.CONVERTED and item.review in ("", Review.DUE)


def _note_step(plan: Plan, action: str, actor: User | None, comment: str) -> None:
    at = timezone.localtime().isoformat(timespec="seconds")
    step = {"username": actor_name(actor), "name": str(actor or ""), "at": at, "comment": comment}
    if action in plan.steps:
        plan.steps[action].setdefault("again", []).append(step)
    else:
        plan.steps[action] = step
    plan.save()
