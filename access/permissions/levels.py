"""The review (开放审核) that changes a record's level, or those of its components."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from access.permissions import events
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.models import KEEPERS, Level, Record, User
from archives.records.documents import KeptComponent
from archives.records.gate import WORKING_PAPERS
from archives.records.large_changes import Records, large_change
from archives.records.revisions import Draft
from infopack.progress import Progress, unwatched


def review(
    records: Records,
    actor: User | None,
    reason: str,
    *,
    level: str = "",
    withhold_working_papers: bool | None = None,
    components: Mapping[str, str] | None = None,
    progress: Progress = unwatched,
) -> int:
    """Review all the records or none, and count those that changed.

    `components` gives levels by the path of a component's file; an empty one follows the record again.
    A review that changes nothing is logged too.
    """
    if not reason.strip():
        raise Refused(_("Give the grounds of the review."))
    unchanged = []

    def decide(record: Record, draft: Draft) -> bool:
        require_role(actor, record.fonds, *KEEPERS)
        refuse_to_open(record, level, *(components or {}).values())
        draft.document.level = Level(level or record.level).value
        draft.detail |= {"level": [record.level, draft.document.level], "components": []}
        for one in draft.document.components:
            if (new := _component_level(one, withhold_working_papers, components or {})) != one.level:
                draft.detail["components"].append([one.name, one.level, new])
                one.level = new
        if draft.document.level != record.level or draft.detail["components"]:
            return True
        detail = draft.detail | {"reason": reason}
        unchanged.append(events.LEVEL_REVIEWED.event(actor, record=record, detail=detail))
        return False

    with large_change(actor) as change:
        changed = change.revise(records, events.LEVEL_REVIEWED, decide, reason, progress=progress)
        change.log(unchanged)
        change.commit()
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
