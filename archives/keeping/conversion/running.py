"""Carrying out an approved plan. A run that stops goes on where it was, and tries its failures again."""

import math
import random

import msgspec
from django.db.models import Count

from archives.core.models import User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.keeping.conversion.copies import existing_copy, make_copy
from archives.keeping.conversion.models import Item, Outcome, Plan, Review, State
from archives.keeping.conversion.planning import take_step
from archives.records.models import RecordFile
from infopack.converting import NotConverted, Target
from infopack.progress import Progress, unwatched
from infopack.text import Text

GONE = Text("档案已销毁。", "The record has been destroyed.")
SAMPLE_SHARE, SMALLEST_SAMPLE, LARGEST_SAMPLE = 0.1, 3, 20


def run_plan(plan: Plan, actor: User | None, progress: Progress = unwatched) -> None:
    plan.refresh_from_db()
    if plan.state != State.RUNNING:
        return
    waiting = list(
        plan.items.filter(outcome__in=[Outcome.WAITING, Outcome.FAILED]).values_list("pk", flat=True)
    )
    for done, pk in enumerate(waiting):
        progress(done, len(waiting))
        _convert(plan, Item.objects.select_related("file__record__fonds").get(pk=pk), actor)
    with exclusive():
        _draw_sample(plan)
        counts = outcomes_of(plan)
        take_step(plan, "finish", None, files=sum(counts.values()), failed=counts.get(Outcome.FAILED, 0))


def halt(plan: Plan) -> None:
    with exclusive():
        plan.refresh_from_db()
        if plan.state == State.RUNNING:
            take_step(plan, "halt", None)


def outcomes_of(plan: Plan) -> dict[str, int]:
    return dict(plan.items.order_by().values_list("outcome").annotate(Count("pk")))


def _convert(plan: Plan, item: Item, actor: User | None) -> None:
    target, file = Target(plan.target), item.file
    changes = {"outcome": Outcome.FAILED, "result": msgspec.to_builtins(GONE)}
    try:
        if file:
            copy = existing_copy(file, target) or make_copy(file, target, actor, plan=plan.number)
            assert copy.conversion
            changes = {
                "outcome": copy.conversion.comparison.verdict.value,
                "result": msgspec.to_builtins(copy.conversion),
                "copy": RecordFile.objects.filter(pk=copy.file.pk).values("pk")[:1],
                "copy_sha256": copy.file.sha256,
            }
    except NotConverted as error:
        changes["result"] = msgspec.to_builtins(error.reason)
    except Refused as refusal:
        changes["result"] = msgspec.to_builtins(Text(str(refusal), str(refusal)))
    Item.objects.filter(pk=item.pk).update(**changes)


def _draw_sample(plan: Plan) -> None:
    """Seeded by the plan's id. Copies that do not plainly match come first; then some of each format."""
    chance, made = random.Random(plan.uuid.int), plan.items.filter(copy__isnull=False)
    groups = [(made.exclude(outcome=Outcome.MATCHES), 1.0)]
    for name in sorted(set(made.values_list("source_format", flat=True))):
        groups.append((made.filter(outcome=Outcome.MATCHES, source_format=name), SAMPLE_SHARE))
    for group, share in groups:
        wanted = min(LARGEST_SAMPLE, max(SMALLEST_SAMPLE, math.ceil(group.count() * share)))
        unseen = list(group.filter(review="").values_list("pk", flat=True))
        lacking = max(0, min(len(unseen), wanted - group.exclude(review="").count()))
        Item.objects.filter(pk__in=chance.sample(unseen, lacking)).update(review=Review.DUE)
