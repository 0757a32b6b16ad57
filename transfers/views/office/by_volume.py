"""Beginning a transfer of chosen volumes, from their list or a volume's page."""

from dataclasses import replace
from functools import partial
from typing import Any

from django.db.models import Min, QuerySet
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from archives.core.refusals import Refused
from archives.models import Fonds, Volume
from archives.records.volume_contents import records_in
from pagekit.bulk import BulkAction
from transfers.office import drafting, scope
from transfers.views.office.forms import PlanForm
from transfers.views.office.planning import after_choosing_profile


class _VolumesForm(PlanForm):
    """That of any transfer, but the volumes say which year it is of."""

    def __init__(self, *args: Any, usual_for: Fonds, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["profile"].initial = scope.usual_profile(usual_for)
        del self.fields["year"]

    def clean(self) -> dict[str, Any]:
        self.cleaned_data["year"] = 0
        return self.cleaned_data if self.errors else {"plan": self.plan()}


def _begin(request: Any, volumes: QuerySet[Volume], answers: dict[str, Any]) -> Any:
    fonds = volumes[0].fonds
    year = records_in(volumes, request.user).aggregate(first=Min("year"))["first"]
    if volumes.exclude(fonds=fonds).exists() or not year:
        raise Refused(_("Select volumes of one fonds, with items whose year is known."))
    plan = replace(answers["plan"], year=year, volumes=list(volumes.values_list("code", flat=True)))
    return redirect(after_choosing_profile(drafting.draft_transfer(fonds, request.user, plan)))


def transfer_action(usual_for: Fonds) -> BulkAction:
    return BulkAction("transfer", _("Begin a transfer"), _begin, partial(_VolumesForm, usual_for=usual_for))
