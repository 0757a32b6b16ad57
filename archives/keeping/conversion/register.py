"""A plan's summary, and its 格式转换登记表."""

from typing import Any

from django.db.models import Count, Q
from django.utils import translation
from django.utils.dateparse import parse_datetime

from archives.core.models import User
from archives.keeping.conversion import events
from archives.keeping.conversion.models import Outcome, Plan, Review
from archives.keeping.conversion.wording import findings
from pagekit.printing import render_pdf

TITLE = "电子档案格式转换登记表"
LISTED_AT_MOST = 1000


def summary(plan: Plan) -> dict[str, Any]:
    counts = plan.items.aggregate(
        files=Count("pk"),
        records=Count("code", distinct=True),
        copies=Count("pk", filter=~Q(copy_sha256="")),
        **{name: Count("pk", filter=Q(outcome=name)) for name in Outcome.values},
        **{name: Count("pk", filter=Q(review=name)) for name in Review.values},
    )
    formats = plan.items.order_by("source_format").values_list("source_format").annotate(Count("pk"))
    taken = {
        action: [step | {"at": parse_datetime(step["at"])} for step in (first, *first.get("again", []))]
        for action, first in plan.steps.items()
    }
    steps = {action: times[-1 if action == "finish" else 0] for action, times in taken.items()}
    return {"counts": counts, "formats": list(formats), "steps": steps, "taken": taken}


def register_pdf(plan: Plan, actor: User | None) -> bytes:
    """Of a long plan, the list has only the exceptions and the sample."""
    context, items = summary(plan), plan.items.all()
    if abridged := context["counts"]["files"] > LISTED_AT_MOST:
        items = items.exclude(outcome=Outcome.MATCHES, review="")
    tools = plan.items.exclude(copy_sha256="").order_by().values_list("result__tool", flat=True).distinct()
    with translation.override("zh-hans"):
        rows = [(item, findings(item)) for item in items[:LISTED_AT_MOST]]
    context |= {"title": TITLE, "plan": plan, "rows": rows, "abridged": abridged, "tools": sorted(tools)}
    pdf = render_pdf("conversion/register.html", context)
    events.REGISTER_PRINTED.write(
        actor, fonds=plan.fonds, subject=plan.object_id, detail={"plan": plan.number}
    )
    return pdf
