"""The review (开放审核) that changes a record's level, or those of its components."""

from collections.abc import Iterable, Mapping

from django.utils.translation import gettext as _

from access.permissions import events
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import KEEPERS, Level, Record, User
from archives.records.documents import KeptComponent
from archives.records.gate import WORKING_PAPERS
from archives.records.revisions import revise


def review(
    records: Iterable[Record],
    actor: User | None,
    reason: str,
    *,
    level: str = "",
    withhold_working_papers: bool | None = None,
    components: Mapping[str, str] | None = None,
) -> int:
    """Review all the records or none, and count those that changed.

    `components` gives levels by the path of a component's file; an empty one follows the record again.
    A review that changes nothing is logged too.
    """
    if not reason.strip():
        raise Refused(_("Give the grounds of the review."))
    changed = 0
    with exclusive():
        for record in list(records):
            require_role(actor, record.fonds, *KEEPERS)
            record.refresh_from_db()
            before = record.document.components
            levels = [_component_level(one, withhold_working_papers, components or {}) for one in before]
            new_level = Level(level or record.level).value
            refuse_to_open(record, level, *(components or {}).values())
            detail = {
                "level": [record.level, new_level],
                "components": [
                    [one.name, one.level, new]
                    for one, new in zip(before, levels, strict=True)
                    if one.level != new
                ],
            }
            if new_level == record.level and not detail["components"]:
                events.LEVEL_REVIEWED.write(actor, record=record, detail=detail | {"reason": reason})
                continue
            with revise(record, events.LEVEL_REVIEWED, actor, reason) as draft:
                draft.document.level = new_level
                for component, new in zip(draft.document.components, levels, strict=True):
                    component.level = new
                draft.detail |= detail
            changed += 1
    return changed


def refuse_to_open(record: Record, *levels: str) -> None:
    if record.marked_internal and Level.OPEN in levels:
        raise Refused(_("%(code)s is marked 内部 and cannot be opened.") % {"code": record.code})


def _component_level(component: KeptComponent, withhold: bool | None, given: Mapping[str, str]) -> str:
    if component.file and component.file.path in given:
        return given[component.file.path] and Level(given[component.file.path]).value
    if withhold is None or component.role not in WORKING_PAPERS:
        return component.level
    if withhold:
        return Level.RESTRICTED.value
    return "" if component.level == Level.RESTRICTED else component.level
