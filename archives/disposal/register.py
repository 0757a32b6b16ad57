"""The register of destruction, 销毁清册."""

from archives.core.models import User
from archives.disposal import events
from archives.disposal.appraising import write_event
from archives.disposal.models import Appraisal, Decision, Part, State
from infopack.retention import retention_label
from pagekit.printing import render_pdf


def register_pdf(appraisal: Appraisal, actor: User) -> bytes:
    """Before the destruction it is marked as a proposal, to be attached to the request for approval."""
    items = appraisal.items.filter(decision=Decision.DESTROY).select_related("record")
    context = {
        "title": "档案销毁清册" if appraisal.state == State.COMPLETED else "档案销毁清册（拟销毁）",
        "appraisal": appraisal,
        "rows": [(item, retention_label(item.old_retention).zh) for item in items],
        "signed": {part: appraisal.signed_as(part) for part in Part.values},
    }
    pdf = render_pdf("disposal/register.html", context)
    write_event(events.REGISTER_PRINTED, appraisal, actor)
    return pdf
