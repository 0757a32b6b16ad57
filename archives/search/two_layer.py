"""An item's scanned pages as one PDF, with the recognised text under the pictures."""

from collections.abc import Iterable
from pathlib import Path

from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.records.contents import package_file
from archives.records.models import Record, RecordFile
from archives.search import recognising
from archives.search.models import sheets_of
from infopack import ocr
from infopack.rendering.problems import run_capped

_SECONDS, _SECONDS_A_PAGE = 120, 5


def write_two_layer_pdf(
    record: Record, out: Path, files: Iterable[RecordFile] | None = None, *, wait_for_text: bool = True
) -> int:
    """Of all its scanned pages, or of `files`. The caller has asked the gate, and is outside `exclusive()`.

    Pages that the background job has not reached are read first, at some seconds each, unless `wait_for_text`
    is off or recognition is not installed. Returns the number of pages that got text. Raises InputError.
    """
    from infopack.converting.scans import bind_scans

    chosen = list(record.files.scanned_pages() if files is None else files)
    if not chosen:
        raise Refused(_("%(code)s has no scanned pages.") % {"code": record.code})
    if wait_for_text and ocr.is_installed():
        recognising.recognise_now(chosen)
    sheets = sheets_of(record.files.all())
    kept = {file.path: file for _kind, file, _component in record.document.kept_files()}
    scans = [(package_file(record, kept[file.path]), sheets[file.pk]) for file in chosen]
    seconds = _SECONDS + _SECONDS_A_PAGE * sum(file.pages or 1 for file in chosen)
    run_capped(bind_scans, scans, record.code, out.absolute(), seconds=seconds)
    return sum(bool(sheet.lines) for _file, read in scans for sheet in read.values())
