"""What a photograph or a recording says of itself, and taking that into a description that lacks it."""

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from access.reading import cache, events, items
from archives.core.refusals import Refused
from archives.models import RecordFile, User
from archives.records.contents import source_of
from archives.records.revisions import revise
from infopack.categories import Field
from infopack.formats.catalogue import Family, formats_of
from infopack.formats.particulars import Particulars, read_particulars
from infopack.model import ComponentRole, Description
from infopack.rendering.problems import run_capped

PHOTOGRAPHS = "ZP"
SECONDS = 60
FIELDS = {
    gettext_noop("Date in the file"): Field(key="date", label="", stands_for="date"),
    gettext_noop("Size in pixels"): Field(key="像素尺寸", label="像素尺寸"),
    gettext_noop("Running time"): Field(key="时长", label="时长"),
    gettext_noop("Recorded with"): Field(key="摄录设备", label="摄录设备"),
}


def has_particulars(file: RecordFile) -> bool:
    """A scanned page has none: its date is the scanner's."""
    is_photograph = file.record.category.startswith(PHOTOGRAPHS) or file.role != ComponentRole.DIGITISED
    return file.format in items.RECORDINGS or (is_photograph and file.format in formats_of(Family.IMAGE))


def particulars_of(file: RecordFile) -> dict[str, str]:
    """By the keys of FIELDS. The caller has asked the gate. Raises CannotRender."""
    kept = cache.cached(
        file.record,
        f"{file.sha256}.particulars",
        lambda out: out.write_bytes(
            msgspec.json.encode(
                run_capped(read_particulars, source_of(file.record, file), file.format, seconds=SECONDS)
            )
        ),
    )
    found = msgspec.json.decode(kept.read_bytes(), type=Particulars)
    minutes, seconds = divmod(max(1, round(found.seconds)), 60)
    values = (
        found.date if found.date <= timezone.localdate().isoformat() else "",
        f"{found.width}×{found.height}" if found.width else "",
        f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}" if found.seconds else "",
        found.device,
    )
    return {name: value for name, value in zip(FIELDS, values, strict=True) if value}


def lacking(description: Description, particulars: dict[str, str]) -> dict[str, str]:
    return {name: value for name, value in particulars.items() if not FIELDS[name].value_in(description)}


def adopt(file: RecordFile, actor: User) -> None:
    """Fill what the description lacks. What it says already stays."""
    particulars = particulars_of(file)
    with revise(file.record, events.PARTICULARS_TAKEN, actor) as draft:
        description = draft.document.description
        if not (taken := lacking(description, particulars)):
            raise Refused(_("The description has all that the file says."))
        for name, value in taken.items():
            FIELDS[name].put(description, value)
        if description.date and not description.year:  # without a year, a retention never ends
            description.year = int(description.date[:4])
        changes = {FIELDS[name].key: {"old": "", "new": value} for name, value in taken.items()}
        draft.detail |= {"file": file.name, "changes": changes}
