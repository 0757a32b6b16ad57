"""Paper twins, and the conditions under which an office may do without them."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from archives.core import offices
from archives.core.models import Fonds, Role, User
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.records.models import Record
from archives.records.revisions import revise
from archives.workbench.mending import events

OPTION = "electronic_only"
# Article 16 of the Zhejiang filing measures.
CONDITIONS = {
    "trusted_system": gettext_lazy(
        "Documents come from a trusted system, by a regular process and over a secure channel"
    ),
    "regular_documents": gettext_lazy(
        "Documents follow the rules for electronic official documents, "
        "and regulatory ones carry a reliable seal"
    ),
    "prefiling": gettext_lazy("Pre-filing has the functions of article 10, and every filing can be traced"),
    "tested_system": gettext_lazy(
        "The records system is in use and has passed a system test or an outside security assessment"
    ),
}


def note_paper_twin(record: Record, actor: User | None, paper_code: str, location: str) -> None:
    """Both empty means that there is none."""
    with revise(record, events.PAPER_NOTED, actor) as draft:
        document = draft.document
        old, new = (
            [document.description.paper_code, document.paper_location],
            [paper_code.strip(), location.strip()],
        )
        if old == new:
            raise Refused(_("Nothing differs from what is filed. Change a value, or cancel."))
        document.description.paper_code, document.paper_location = new
        draft.detail["changes"] = {
            name: {"old": before, "new": after}
            for name, before, after in zip(("paper_code", "paper_location"), old, new, strict=True)
        }


def declare_conditions(fonds: Fonds, actor: User, evidence: Mapping[str, str]) -> None:
    """Record, for each condition that is met, how the office knows."""
    require_role(actor, fonds, Role.OFFICER)
    checklist = {
        "evidence": {name: evidence[name].strip() for name in CONDITIONS if evidence.get(name, "").strip()},
        "declared_by": str(actor),
        "declared_on": timezone.localdate().isoformat(),
    }
    offices.update_fonds(fonds, actor, options={OPTION: checklist})


def checklist_of(fonds: Fonds) -> dict[str, Any]:
    return fonds.options.get(OPTION, {"evidence": {}})


def may_file_without_paper(fonds: Fonds) -> bool:
    return CONDITIONS.keys() <= checklist_of(fonds)["evidence"].keys()
