"""Uploading a batch. The page's script opens it, sends its files in groups, and hands it in."""

import functools
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.core.models import Fonds, User
from archives.core.refusals import Refused
from archives.filing import receiving, tasks
from archives.filing.states import SENDERS
from archives.filing.views.batch_labels import FILING_STEPS
from archives.filing.views.samples import SAMPLES
from archives.records.models import BatchState, Channel
from archives.records.views.requests import user_of, visible_batch
from pagekit.rules import for_roles


class BatchForm(forms.Form):
    fonds = forms.ModelChoiceField(Fonds.objects.none(), label=_("Fonds"), to_field_name="uuid")
    name = forms.CharField(required=False, widget=forms.HiddenInput)
    offline = forms.BooleanField(label=_("The batch came on a disc or another carrier"), required=False)
    registered_count = forms.IntegerField(
        label=_("Number of records"), required=False, min_value=0, max_value=10**9
    )
    registered_bytes = forms.IntegerField(
        label=_("Number of bytes"), required=False, min_value=0, max_value=10**18
    )

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data)
        field: Any = self.fields["fonds"]
        field.queryset = choices = user.fonds_with(*SENDERS)
        if len(choices) == 1:
            field.initial, field.widget = choices[0], forms.HiddenInput()


def _answers_script(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @functools.wraps(view)
    def answer(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, **kwargs)
        except Refused as refusal:
            return JsonResponse({"problem": str(refusal)}, status=refusal.status)

    return answer


@for_roles(*SENDERS)
@_answers_script
def upload(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if request.method == "POST":
        return _open(BatchForm(user, request.POST), user)
    context = {
        "title": _("Upload a batch"),
        "breadcrumbs": [(_("Batches"), reverse("archives:batch_list"))],
        "steps": FILING_STEPS,
        "form": BatchForm(user),
        "samples": [(kind, label) for kind, (label, _write) in SAMPLES.items()]
        if settings.LANTAI_DEMO
        else [],
    }
    return render(request, "archives/upload.html", context)


def _open(form: BatchForm, user: User) -> JsonResponse:
    if not form.is_valid():
        line = gettext("%(label)s: %(value)s")
        raise Refused("\n".join(line % {"label": f.label, "value": f.errors[0]} for f in form if f.errors))
    particulars = dict(form.cleaned_data)
    batch = receiving.open_batch(particulars.pop("fonds"), user, Channel.UPLOAD, **particulars)
    return JsonResponse(
        {step: reverse(f"archives:upload_{step}", args=[batch.uuid]) for step in ("files", "finish")}
    )


@for_roles(*SENDERS)
@require_POST
@_answers_script
def add_files(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Each `file` comes with a `path`, because a file's own name loses its folders on the way."""
    batch = visible_batch(request, uuid)
    paths, files = request.POST.getlist("path"), request.FILES.getlist("file")
    if len(paths) != len(files):
        raise Refused(gettext("Some files did not arrive. Send them again."))
    for path, file in zip(paths, files, strict=True):
        receiving.add_upload(batch, path, file.chunks(), user_of(request))
    return JsonResponse({"received": len(files)})


@for_roles(*SENDERS)
@require_POST
@_answers_script
def finish(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Safe to repeat, as the script does when it got no answer."""
    batch = visible_batch(request, uuid)
    if batch.state == BatchState.RECEIVING:
        tasks.submit_and_check(batch, user_of(request))
    return JsonResponse({"url": batch.get_absolute_url()})
