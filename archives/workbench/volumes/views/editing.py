"""Making and correcting a volume, and putting items in."""

from typing import Any

import msgspec
from django.contrib import messages
from django.db.models import QuerySet
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Fonds
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.records import volumes
from archives.records.gate import Action
from archives.records.models import Record
from archives.workbench.volumes import forms
from archives.workbench.volumes.views.volume import OfVolume
from archives.workbench.volumes.views.volume_list import TITLE
from infopack.codes import normalise_code
from infopack.model import VolumeDescription
from pagekit.pages import FormPage
from pagekit.rules import for_roles

_PUT_IN = _("Items put in: %(count)d")


@for_roles(*KEEPERS)
class NewVolume(FormPage):
    title = _("New volume")
    breadcrumbs = [(TITLE, reverse_lazy("volumes:list"))]
    form_class = forms.VolumeForm
    versioned = False

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"choices": self.user.fonds_with(*KEEPERS)}

    def perform(self, form: forms.VolumeForm) -> Any:
        description = VolumeDescription(**form.described)
        return volumes.make_volume(form.cleaned_data["fonds"], description, self.user)


@for_roles(*KEEPERS)
class CorrectVolume(OfVolume, FormPage):
    title = _("Correct the volume")
    form_class = forms.CorrectionForm
    success_message = _("The volume is corrected. Its earlier version stays in the store.")
    leads_back_to = "volume"

    def get_initial(self) -> dict[str, Any]:
        return msgspec.structs.asdict(self.volume.description)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"choices": Fonds.objects.filter(pk=self.volume.fonds_id)}

    def perform(self, form: forms.CorrectionForm) -> None:
        volumes.correct_volume(self.volume, self.user, form.cleaned_data["reason"], form.described)


@for_roles(*KEEPERS)
class AddItems(OfVolume, FormPage):
    title = submit_label = _("Put items in")
    form_class = forms.CodesForm
    leads_back_to = "volume"

    def perform(self, form: forms.CodesForm) -> None:
        user, codes = self.user, form.cleaned_data["codes"]
        records = Record.objects.visible_to(user, Action.MANAGE).filter(
            fonds=self.volume.fonds, code__in=codes
        )
        if unknown := sorted(codes - set(records.values_list("code", flat=True))):
            message = _("The fonds has no record with these codes. Check them: %(codes)s")
            raise Refused(message % {"codes": ", ".join(unknown[:20])})
        messages.success(self.request, _PUT_IN % {"count": volumes.put_in(self.volume, records, user)})


def into_volume(request: Any, records: QuerySet[Record], answers: dict[str, Any]) -> Any:
    """A bulk action of the record list. A new volume is described like the first record."""
    first, code = records.select_related("fonds")[0], normalise_code(answers["volume"])
    require_role(request.user, first.fonds, *KEEPERS)
    if volume := first.fonds.volumes.filter(code=code).first():
        count = volumes.put_in(volume, records, request.user)
    elif not answers["title"]:
        raise Refused(
            _("There is no volume %(code)s. Check the code, or give a title to make it.") % {"code": code}
        )
    else:
        description = VolumeDescription(
            code=code,
            title=answers["title"],
            category=first.category,
            year=first.year,
            retention=first.retention,
        )
        with exclusive():
            volume = volumes.make_volume(first.fonds, description, request.user)
            count = volumes.put_in(volume, records, request.user)
    messages.success(request, _PUT_IN % {"count": count})
    return redirect(volume)
