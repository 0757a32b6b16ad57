"""The steps of an import through the browser. An uploaded file is kept only while it can be imported."""

import errno
import shutil
from collections.abc import Iterable
from pathlib import Path

from django.db.models import Q
from django.utils.translation import gettext as _

from archives.core.models import KEEPERS, Fonds, User
from archives.core.outside_files import saving_upload
from archives.core.transactions import exclusive
from archives.core.workflow import SYSTEM, StateTable, Step, require_role
from archives.workbench.catalogues.importing import Plan, carry_out, plan_import
from archives.workbench.catalogues.models import CatalogueImport, ImportState
from archives.workbench.catalogues.previews import LISTS, notes_of, preview_of
from infopack.progress import Progress
from infopack.tables.catalogue_tables import TableFile
from infopack.tables.rows import RowNote
from infopack.text import InputError, Text

SAMPLE_ROWS, MOST_NOTICES = 20, 2000
_OPEN = (ImportState.READING, ImportState.READY, ImportState.IMPORTING)

IMPORT_STATES = StateTable(
    Step(ImportState.READING, "pass", SYSTEM, ImportState.READY),
    Step(ImportState.READING, "fail", SYSTEM, ImportState.FAULTY),
    Step(ImportState.READY, "confirm", KEEPERS, ImportState.IMPORTING),
    Step(ImportState.READY, "drop", KEEPERS, ImportState.DROPPED),
    Step(ImportState.IMPORTING, "finish", SYSTEM, ImportState.IMPORTED),
)


def receive(
    fonds: Fonds,
    actor: User,
    name: str,
    table: Iterable[bytes] | None,
    scans: Path | Iterable[bytes] | None = None,
    volumes: tuple[str, Iterable[bytes]] | None = None,
    category: str = "",
) -> CatalogueImport:
    """`scans` is a folder on the server, or the content of a ZIP; `volumes` a name and a content."""
    require_role(actor, fonds, *KEEPERS)
    upload = CatalogueImport(fonds=fonds, name=name, category=category)
    try:
        with saving_upload(name):
            upload.folder.mkdir(parents=True)
            if table is not None:
                _save(upload.folder / "table", table)
            if volumes:
                upload.volumes_name = volumes[0]
                _save(upload.folder / "volumes", volumes[1])
        if isinstance(scans, Path):
            upload.scans = str(scans)
        elif scans is not None:
            upload.scans = str(_save_scans(upload.folder / "scans.zip", scans))
        upload.save()
    except BaseException:
        shutil.rmtree(upload.folder, ignore_errors=True)
        raise
    return upload


def prepare_preview(upload: CatalogueImport, actor: User | None) -> None:
    if upload.state != ImportState.READING:
        return
    try:
        preview = preview_of(_plan(upload, actor), SAMPLE_ROWS, MOST_NOTICES)
    except InputError as error:
        preview = {"problems": notes_of([RowNote(Text("整个文件", "The whole file"), error.text)])}
    with exclusive():
        IMPORT_STATES.advance(upload, "fail" if preview["problems"] else "pass", None)
        upload.preview = preview
        upload.save()
    if upload.state == ImportState.FAULTY:
        _remove_files(upload)


def decide(upload: CatalogueImport, action: str, actor: User | None) -> None:
    with exclusive():
        IMPORT_STATES.advance(upload, action, actor)
    if upload.state == ImportState.DROPPED:
        _remove_files(upload)


def finish(upload: CatalogueImport, actor: User | None, progress: Progress, scan_attestation: str) -> None:
    """The file is read afresh, since the holdings may have changed since its preview."""
    if upload.state == ImportState.IMPORTING:
        plan = _plan(upload, actor)

        def conclude() -> None:
            IMPORT_STATES.advance(upload, "finish", None)
            upload.preview = preview_of(plan, SAMPLE_ROWS, MOST_NOTICES)
            upload.save()

        carry_out(plan, actor, progress, scan_attestation, conclude)
    _remove_files(upload)


def abandon(upload: CatalogueImport) -> None:
    CatalogueImport.objects.filter(pk=upload.pk, state__in=_OPEN).update(state=ImportState.DROPPED)
    _remove_files(upload)


def forget_rows(fonds: Iterable[int]) -> None:
    """Records were destroyed. A preview's notes may quote them, and a file that waits may list them."""
    uploads = CatalogueImport.objects.filter(fonds__in=fonds)
    for upload in uploads.filter(
        Q(preview__held__gt=0) | Q(preview__names_held=True), state=ImportState.READY
    ):
        abandon(upload)
    for upload in uploads.filter(preview__has_key="problems").exclude(state__in=_OPEN):
        counts = {key: value for key, value in upload.preview.items() if key not in ("problems", "notices")}
        state = ImportState.DROPPED if upload.state == ImportState.FAULTY else upload.state
        uploads.filter(pk=upload.pk).update(preview=counts, state=state)


def _save(path: Path, chunks: Iterable[bytes]) -> Path:
    with path.open("wb") as file:
        file.writelines(chunks)
    return path


def _save_scans(path: Path, chunks: Iterable[bytes]) -> Path:
    """The store will need as much room again."""
    with saving_upload(_("Scans, as a ZIP")):
        if _save(path, chunks).stat().st_size > shutil.disk_usage(path).free:
            raise OSError(errno.ENOSPC, "")
    return path


def _remove_files(upload: CatalogueImport) -> None:
    """With them go the preview's lists, which must not outlive a record's destruction."""
    upload.preview = {key: value for key, value in upload.preview.items() if key not in LISTS}
    upload.save(update_fields=["preview"])
    shutil.rmtree(upload.folder, ignore_errors=True)


def _plan(upload: CatalogueImport, actor: User | None) -> Plan:
    scans = Path(upload.scans) if upload.scans else None
    table = upload.folder / "table"
    path = None if scans and upload.folder.exists() and not table.exists() else table
    volumes = TableFile(upload.folder / "volumes", upload.volumes_name) if upload.volumes_name else None
    return plan_import(upload.fonds, path, upload.name, actor, scans, volumes, upload.category)
