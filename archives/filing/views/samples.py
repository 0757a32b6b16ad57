"""The demo's two sample batches."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from archives.filing import receiving, tasks
from archives.filing.states import SENDERS
from archives.records.models import Channel
from archives.records.views.requests import user_of
from infopack.samples import write_faulty_batch, write_sample_batch
from pagekit.display import Label
from pagekit.downloads import download_response
from pagekit.rules import for_roles

SAMPLES: dict[str, tuple[Label, Callable[..., Path]]] = {
    "good": (_("A good sample batch"), write_sample_batch),
    "faulty": (_("A faulty sample batch"), write_faulty_batch),
}


@for_roles(*SENDERS)
@require_POST
def sample_batch(request: HttpRequest, kind: str) -> HttpResponseBase:
    user = user_of(request)
    fonds = user.fonds_with(*SENDERS).first()
    if not settings.LANTAI_DEMO or kind not in SAMPLES or fonds is None:
        raise Http404
    label, write = SAMPLES[kind]
    # Numbered past all that came before, so that a second good sample is not refused as a duplicate.
    first = fonds.records.count() + 10 * fonds.batches.count() + 1
    with tempfile.TemporaryDirectory() as scratch:
        folder = write(
            Path(scratch, "batch"), fonds=fonds.code, office=fonds.name, first_number=first, seed=first
        )
        packed = Path(shutil.make_archive(f"{scratch}/packed", "zip", folder)).read_bytes()
    if "download" in request.POST:
        return download_response(packed, f"{label}.zip")
    batch = receiving.open_batch(fonds, user, Channel.UPLOAD, name=str(label))
    receiving.add_upload(batch, f"{label}.zip", [packed], user)
    tasks.submit_and_check(batch, user)
    return redirect(batch)
