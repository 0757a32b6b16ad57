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
    """The most particular first. The fonds' own replace defaults with the same conditions."""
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


def levels_of(records: Sequence[Record]) -> set[str]:
    """Each record's, and any stricter one of its components. Withheld ones stay closed, and do not count."""
    own = {
        record.pk: Level.INTERNAL.value
        if record.marked_internal and record.level == Level.OPEN
        else record.level
        for record in records
    }
    components = RecordFile.objects.components().filter(record__in=records)
    exceptions = components.exclude(level__in=["", Level.RESTRICTED]).values_list("record", "level")
    return {*own.values(), *(max(level, own[key], key=Level.values.index) for key, level in exceptions)}


def strictest_level(records: Sequence[Record]) -> str:
    return max(levels_of(records), key=Level.values.index)


def stages_for(application: Application, level: str, *others: str) -> list[str]:
    """The steps of every rule that fits one of the levels, so that adding a record never takes one away.

    Where no rule fits a level some approver decides, and the approver of any other step will do.
    """
    rules = [rule for rule in rules_of(application.fonds) if any(_key(rule)) or not rule["default"]]
    stages, uncovered = set(), False
    for one in (level, *others):
        facts = (one, "outside" if application.outside else "inside", application.mode)
        fitting = [
            rule
            for rule in rules
            if all(wanted in ("", fact) for wanted, fact in zip(_key(rule), facts, strict=True))
        ]
        stages |= {stage for rule in fitting for stage in rule["stages"]}
        uncovered |= not fitting
    if uncovered and stages <= {Stage.OFFICER}:
        stages.add(Stage.APPROVER)
    return [stage for stage in Stage.values if stage in stages]


def chain_for(application: Application, records: Sequence[Record]) -> list[tuple[str, int | None]]:
    """Each department decides on its own records. A step stands whether or not anybody can take it."""
    stages = stages_for(application, *levels_of(records))
    departments = list(dict.fromkeys(record.department_id for record in records))
    heads = Membership.objects.filter(
        role=Role.APPROVER, fonds=application.fonds, department=None, user__is_active=True
    ).exclude(user=application.entered_by_id)
    steps: list[tuple[str, int | None]] = []
    for stage in stages:
        if stage == Stage.APPROVER and len(departments) == 1:
            steps.append((stage, departments[0]))
        elif stage == Stage.DEPARTMENT or (
            stage == Stage.APPROVER and not (Stage.DEPARTMENT in stages or heads)
        ):
            steps += [(Stage.DEPARTMENT.value, one) for one in departments]
        else:
            steps.append((stage, None))
    # Departments that decide for want of a head come first, as they do in every chain.
    return sorted(steps, key=lambda step: Stage.values.index(step[0]))


def refuse_if_outgrown(application: Application, records: Sequence[Record]) -> None:
    """Only a raised level counts: an application keeps its chain when the rules change."""
    before = application.levels or [application.level]
    raised = [
        level
        for level in levels_of(records) - set(before)
        if Level.values.index(level) > min(map(Level.values.index, before))
    ]
    if set(stages_for(application, *before, *raised)) - set(stages_for(application, *before)):
        raise Refused(
            _(
                "A record's level was raised after this was submitted, and now needs other approvals. "
                "Leave that record out, or return the application."
            )
        )
