"""Sending arranged documents to the checks, here or in another system."""

import shutil
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.models import Fonds, Role, User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.filing import inbox, receiving
from archives.records.allowed_formats import allowed_in_prefiled
from archives.records.models import BatchState, Channel
from archives.workbench.prefiling import feedback
from archives.workbench.prefiling.arranging import require_arranging, require_current
from archives.workbench.prefiling.entering import require_complete
from archives.workbench.prefiling.models import Dispatch, Document, State
from archives.workbench.prefiling.packing import write_dispatch
from archives.workbench.prefiling.states import move
from infopack.progress import Progress
from infopack.validation import Options, validate


def dispatch(fonds: Fonds, documents: Sequence[Document], actor: User, *, export: bool = False) -> Dispatch:
    """Freeze the documents. `pack` or `pack_for_export` comes next."""
    with exclusive():
        number = _next_number(fonds)
        batch = None if export else receiving.open_batch(fonds, actor, Channel.PREFILING, name=number)
        made = Dispatch.objects.create(fonds=fonds, number=number, exported=export, batch=batch)
        for document in documents:
            require_arranging(document, actor)
            require_complete(document)
            if not document.code:
                raise Refused(
                    _("“%(title)s” has no archival code yet. Number it first.") % {"title": document}
                )
            move(document, "send", actor, dispatch=made, reasons="", findings_json="[]")
        require_current(fonds, documents)
    return made


def pack(made: Dispatch, progress: Progress) -> None:
    """Write the batch into its inbox, where it is one like any other."""
    assert made.batch
    inbox.remove_folder(made.batch)
    write_dispatch(made, inbox.upload_folder(made.batch) / made.number, progress)


def pack_for_export(made: Dispatch, progress: Progress) -> None:
    """Article 9.2 wants the packages checked before they leave, so nothing is exported if one fails."""
    made.archive.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=made.archive.parent) as scratch:
        folder = write_dispatch(made, Path(scratch, made.number), progress)
        options = Options(
            clamd=settings.LANTAI_CLAMD,
            trust_roots=vault.trust_roots(),
            allowed_formats=allowed_in_prefiled(made.fonds),
        )
        report = validate(folder, options, progress=progress)
        if not report.passed:
            feedback.return_failed(made, report.records)
            raise Refused(
                _("Nothing was exported: some packages failed the checks. See the returned documents.")
            )
        with zipfile.ZipFile(whole := Path(scratch, "whole.zip"), "w") as archive:
            for path in sorted(folder.iterdir()):
                archive.write(path, f"{made.number}/{path.name}")
        shutil.move(whole, made.archive)


def withdraw(made: Dispatch) -> None:
    """The packing broke off, so the documents are still to be arranged."""
    with exclusive():
        if made.batch and made.batch.state != BatchState.RECEIVING:
            return
        for document in made.documents.filter(state=State.CHECKING):
            move(document, "withdraw", None, dispatch=None)
        if made.batch:
            inbox.remove_folder(made.batch)
            made.batch.delete()


def record_outcome(documents: Sequence[Document], actor: User, action: str, reasons: str = "") -> None:
    """What became of exported documents: `file`, `fail`, or `withdraw` if they were never handed in."""
    if action == "fail" and not reasons.strip():
        raise Refused(_("Give the reasons, so that the clerk knows what to mend."))
    with exclusive():
        for document in documents:
            require_role(actor, document.fonds, Role.OFFICER)
            document.refresh_from_db()
            if not (document.dispatch and document.dispatch.exported):
                raise Refused(_("“%(title)s” was not exported.") % {"title": document})
            move(document, action, actor, reasons=reasons.strip())


def _next_number(fonds: Fonds) -> str:
    day = f"{timezone.localdate():%Y%m%d}"
    return f"{day}{Dispatch.objects.filter(fonds=fonds, number__startswith=day).count() + 1:03}"
