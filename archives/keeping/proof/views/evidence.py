"""Keys, the backlog of outside timestamps, and a record's evidence bundle."""

import tempfile
from contextlib import ExitStack
from typing import Any
from uuid import UUID

from django import forms
from django.conf import settings
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from archives.core import vault
from archives.core.evidence import fingerprint
from archives.core.jobs import start_job
from archives.core.models import KEEPERS, Role
from archives.keeping.proof import backlog, bundles, keys, tasks
from archives.keeping.proof.models import AuthorityStatus
from archives.records.views.requests import kept_record, user_of
from pagekit.downloads import download_response
from pagekit.pages import ConfirmPage, Facts
from pagekit.rules import for_roles

TITLE = _("Keys and timestamps")
OPERATORS = (*KEEPERS, Role.ADMIN)


@for_roles(*OPERATORS, Role.AUDITOR)
@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    user, keyring = user_of(request), vault.keyring()
    waiting = backlog.backlog_for(user)
    batches = waiting.values("record__fonds__code", "record__batch_uuid").annotate(
        count=Count("pk"), since=Min("record__filed_at")
    )
    context = {
        "title": TITLE,
        "has_authority": bool(settings.LANTAI_TSA_URL),
        "status": AuthorityStatus.objects.first(),
        "waiting": waiting.count(),
        "batches": batches.order_by("since")[:50],
        "may_retry": user.has_role(*OPERATORS),
        "may_rotate": user.has_role(Role.ADMIN),
        "fingerprint": keyring.fingerprint,
        "generations": [(each, fingerprint(each.signing)) for each in reversed(keyring.generations())],
    }
    return render(request, "proof/evidence.html", context)


@for_roles(*OPERATORS)
@require_POST
def retry_now(request: HttpRequest) -> HttpResponse:
    return redirect(
        start_job(tasks.fetch_timestamps, user=request.user, next_url=reverse("lifecycle:evidence"))
    )


@for_roles(*OPERATORS, Role.AUDITOR)
@require_safe
def download_authority(request: HttpRequest) -> StreamingHttpResponse:
    return download_response(vault.keyring().authority.pem.encode(), "authority.pem")


class RotationForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500)
    generation = forms.IntegerField(widget=forms.HiddenInput)

    def clean(self) -> None:
        if self.cleaned_data.get("generation") != vault.keyring().generations()[-1].number:
            raise forms.ValidationError(_("The keys were rotated since this page was opened."))


@for_roles(Role.ADMIN)
class RotateKeys(ConfirmPage):
    title = submit_label = _("Rotate the keys")
    breadcrumbs = [(TITLE, reverse_lazy("lifecycle:evidence"))]
    form_class = RotationForm
    intro = _(
        "New keys will sign and timestamp from now on. Earlier receipts stay valid, "
        "and the fingerprint that others know this installation by stays the same."
    )
    success_message = _("The keys are rotated. Make a backup soon, so that it holds the new ones.")

    def get_initial(self) -> dict[str, Any]:
        return {"generation": vault.keyring().generations()[-1].number}

    def get_facts(self) -> Facts:
        return [(_("Present keys in use since"), vault.keyring().generations()[-1].created)]

    def perform(self, form: RotationForm) -> None:
        keys.rotate_keys(self.user, form.cleaned_data["reason"])


@for_roles(*KEEPERS)
@require_safe
def download_bundle(request: HttpRequest, uuid: UUID) -> StreamingHttpResponse:
    record = kept_record(request, uuid)
    with ExitStack() as cleanup:
        stream = cleanup.enter_context(tempfile.TemporaryFile(dir=settings.LANTAI_HOME))
        bundles.write_bundle(record, stream, user_of(request))
        cleanup.pop_all()
    size = stream.tell()
    stream.seek(0)
    return download_response(stream, bundles.bundle_name(record), size=size)
