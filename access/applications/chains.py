"""Approval chains: a fonds' rules, and the steps that they give one application."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from access.applications.models import Application, Stage
from archives.core.offices import update_fonds
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import KEEPERS, Fonds, Level, Membership, Record, RecordFile, Role, User

OPTION = "approval_chains"
# The conditions of a rule, the weightiest first. An empty one matches everything.
CONDITIONS = ("level", "requester", "mode")
DEFAULT_RULES: list[dict[str, Any]] = [
    {"level": "restricted", "requester": "", "mode": "", "stages": ["head"]},
    {"level": "", "requester": "", "mode": "", "stages": ["approver"]},
]


def rules_of(fonds: Fonds) -> list[dict[str, Any]]:
    """In the order in which they are tried. The fonds' own replace defaults with the same conditions."""
    own = [rule | {"default": False} for rule in fonds.options.get(OPTION, [])]
    defaults = [rule | {"default": True} for rule in DEFAULT_RULES if _key(rule) not in map(_key, own)]
    return sorted(own + defaults, key=lambda rule: [not value for value in _key(rule)])


def set_rule(fonds: Fonds, actor: User, *, stages: Sequence[str], **conditions: str) -> None:
    """Without stages, the rule is removed. Applications under way keep their chains."""
    require_role(actor, fonds, *KEEPERS)
    rule: dict[str, Any] = {name: conditions.get(name, "") for name in CONDITIONS}
    rule["stages"] = [stage for stage in Stage.values if stage in stages]
    with exclusive():
        fonds.refresh_from_db()
        others = [other for other in fonds.options.get(OPTION, []) if _key(other) != _key(rule)]
        update_fonds(fonds, actor, options={OPTION: [*others, rule] if stages else others})


def _key(rule: dict[str, Any]) -> tuple[str, ...]:
    return tuple(rule[name] for name in CONDITIONS)


def strictest_level(records: Sequence[Record]) -> str:
    """Of all that approval would open. Withheld components stay closed, and so do not count."""
    levels = {record.level for record in records}
    levels |= {Level.INTERNAL for record in records if record.marked_internal}
    components = RecordFile.objects.components().filter(record__in=records)
    levels |= set(components.exclude(level__in=["", Level.RESTRICTED]).values_list("level", flat=True))
    return max(levels, key=Level.values.index)


def stages_for(application: Application, level: str) -> list[str]:
    facts = (level, "outside" if application.outside else "inside", application.mode)
    return next(
        list(rule["stages"])
        for rule in rules_of(application.fonds)
        if all(wanted in ("", fact) for wanted, fact in zip(_key(rule), facts, strict=True))
    )


def chain_for(application: Application, records: Sequence[Record]) -> list[tuple[str, int | None]]:
    """Each department decides on its own records. For one that has no approver, any approver does."""
    approvers = Membership.objects.filter(role=Role.APPROVER, fonds=application.fonds, user__is_active=True)
    staffed = set(
        approvers.exclude(user__in={application.entered_by_id}).values_list("department", flat=True)
    )
    departments = list(dict.fromkeys(record.department_id for record in records))
    anyone = (Stage.APPROVER.value, departments[0] if len(departments) == 1 else None)
    each = [(Stage.DEPARTMENT.value, one) if one and one in staffed else anyone for one in departments]
    steps: list[tuple[str, int | None]] = []
    for stage in stages_for(application, application.level):
        if stage == Stage.DEPARTMENT or (stage == Stage.APPROVER and None not in staffed and not anyone[1]):
            steps += each
        else:
            steps.append(anyone if stage == Stage.APPROVER else (stage, None))
    return list(dict.fromkeys(steps))


def refuse_if_outgrown(application: Application, records: Sequence[Record]) -> None:
    level = strictest_level(records)
    stricter = Level.values.index(level) > Level.values.index(application.level)
    if stricter and stages_for(application, level) != stages_for(application, application.level):
        raise Refused(
            _(
                "A record's level was raised after this was submitted, and now needs other approvals. "
                "Leave that record out, or return the application."
            )
        )
