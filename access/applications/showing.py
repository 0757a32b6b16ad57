"""An application's records as one user may see them."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from access.applications import authority
from access.applications.models import Application, Stage, State
from archives.models import KEEPERS, Department, Record, User
from archives.records.masking import Masking


@dataclass(frozen=True)
class ShownItem:
    record: Record | None  # masked; empty where the user may not know which it is
    findable: bool
    outcome: str  # requested, approved or refused

    @property
    def code(self) -> str:
        return self.record.code if self.record else ""

    @property
    def title(self) -> str:
        return self.record.title if self.record else _("A record that is not shown to you")

    @property
    def outcome_label(self) -> str:
        return {"approved": _("Allowed"), "refused": _("Not allowed")}.get(self.outcome, "")


def items_for(user: User, application: Application) -> list[ShownItem]:
    """Whoever is to decide sees the entries in question, even restricted ones."""
    items = list(application.items.select_related("record").defer("record__document_json"))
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
        shown.append(ShownItem(masking.row(item.record) if known else None, item.record_id in found, outcome))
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
    return [
        f"{Stage(stage).label} · {departments[key]}" if stage == Stage.DEPARTMENT else str(Stage(stage).label)
        for stage, key in application.chain
    ]
