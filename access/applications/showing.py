"""An application's records as one user may see them."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from access.applications import authority
from access.applications.models import UNDER_WAY, Application, Loan, Stage, State
from archives.models import KEEPERS, Department, Record, User
from archives.records.masking import Masking


@dataclass(frozen=True)
class ShownItem:
    record: Record | None  # masked; empty where the user may not know which it is
    findable: bool
    outcome: str  # requested, approved or refused
    entry: tuple[str, str] | None = None  # the code and title that it was decided on
    revoked: bool = False
    refused_before: bool = False
    loan: Loan | None = None

    @property
    def code(self) -> str:
        return self.record.code if self.record else ""

    @property
    def title(self) -> str:
        return self.record.title if self.record else _("A record that is not shown to you")

    @property
    def outcome_label(self) -> str:
        if self.revoked:
            return pgettext("application", "Revoked")
        waiting = _("Not allowed before the return") if self.refused_before else ""
        return {"approved": _("Allowed"), "refused": _("Not allowed")}.get(self.outcome, waiting)

    @property
    def tone(self) -> str:
        return "bad" if self.revoked else {"approved": "good", "refused": "bad"}.get(self.outcome, "warn")


def items_for(user: User, application: Application) -> list[ShownItem]:
    """Whoever is to decide sees the entries in question, even restricted ones."""
    items = list(application.items.select_related("record", "loan").defer("record__document_json"))
    keys = [item.record_id for item in items]
    found = set(Record.objects.visible_to(user).filter(pk__in=keys).values_list("pk", flat=True))
    keeps = user.has_role(*KEEPERS, fonds=application.fonds)
    decides = authority.awaiting(user).filter(pk=application.pk).exists()
    masking, shown = Masking(user), []
    for item in items:
        in_step = (
            application.stage != Stage.DEPARTMENT or item.record.department_id == application.department_id
        )
        known = keeps or item.record_id in found or (decides and in_step and not item.refused)
        if item.refused or application.state == State.REJECTED:
            outcome = "refused"
        else:
            outcome = "approved" if application.approved_at else "requested"
        decided = known and application.state not in UNDER_WAY
        shown.append(
            ShownItem(
                masking.row(item.record) if known else None,
                item.record_id in found,
                outcome,
                (item.code, masking.text(item.record, item.title)) if decided else None,
                item.revoked_at is not None,
                item.refused_before and application.state in UNDER_WAY,
                item.loan,
            )
        )
    return shown


def known_records(
    user: User, application: Application, among: Iterable[Record] | None = None
) -> list[Record]:
    records = [item.record for item in items_for(user, application) if item.record]
    return records if among is None else [record for record in records if record in among]


def contact_for(user: User, application: Application) -> dict[str, str]:
    """A walk-in's numbers are for keepers."""
    keeps = user.has_role(*KEEPERS, fonds=application.fonds)
    values = {"identity_document": application.identity_document, "phone": application.phone}
    return {name: value if keeps else value and value[:3] + "******" for name, value in values.items()}


def step_labels(application: Application) -> list[str]:
    departments = Department.objects.in_bulk([key for _stage, key in application.chain if key])
    staffed, labels = authority.staffed_departments(application), []
    for stage, key in application.chain:
        parts: list[object] = [Stage(stage).label]
        if stage == Stage.DEPARTMENT:
            parts += [departments.get(key), key not in staffed and _("No approver: the head stands in")]
        labels.append(" · ".join(str(part) for part in parts if part))
    return labels
