"""The format census: every component's PRONOM id, and what each format puts at risk."""

from dataclasses import dataclass
from typing import Any

from django.db import models
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from archives.core.models import Fonds, User
from archives.core.store import StoreError
from archives.core.transactions import exclusive
from archives.keeping.conversion import events
from archives.keeping.conversion.models import FileFormat
from archives.records.contents import source_of
from archives.records.documents import FileKind
from archives.records.models import RecordFile
from infopack.converting import Target
from infopack.converting.pronom import identify_all
from infopack.converting.routes import formats_for
from infopack.formats.catalogue import Family, format_named
from infopack.model import ComponentRole
from infopack.progress import Progress, unwatched

_AT_ONCE = 200
_FLOWING = (Family.DOCUMENT, Family.SPREADSHEET, Family.PRESENTATION, Family.WEB)


class Level(models.TextChoices):
    HIGH = "high", pgettext_lazy("risk", "High")
    MEDIUM = "medium", pgettext_lazy("risk", "Medium")
    LOW = "low", pgettext_lazy("risk", "Low")


@dataclass(frozen=True)
class Risk:
    level: Level
    why: Any = ""
    remedy: Target | None = None


def take_census(fonds: Fonds, actor: User | None, progress: Progress = unwatched) -> int:
    """Identify the components and copies that have not been yet; gives how many were."""
    files = RecordFile.objects.filter(record__fonds=fonds, kind__in=[FileKind.COMPONENT, FileKind.DERIVED])
    waiting, done, tool = list(files.filter(census=None).order_by("pk").values_list("pk", flat=True)), 0, ""
    for start in range(0, len(waiting), _AT_ONCE):
        progress(start, len(waiting))
        chunk = files.filter(pk__in=waiting[start : start + _AT_ONCE]).select_related("record")
        readable = {file: order for file in chunk if (order := _to_identify(file))}
        rows = []
        for file, found in zip(readable, identify_all(readable.values()), strict=True):
            if found:
                said = {name: getattr(found, name) for name in ("puid", "name", "version", "needs_ocr")}
                rows.append(FileFormat(file=file, signed=is_signed(file), **said))
                tool = found.tool
        with exclusive():
            still_there = set(chunk.values_list("pk", flat=True))
            rows = [row for row in rows if row.file_id in still_there]
            FileFormat.objects.bulk_create(rows, ignore_conflicts=True)
        done += len(rows)
    if waiting:
        detail = {"files": done, "failed": len(waiting) - done}
        events.CENSUS_TAKEN.write(actor, fonds=fonds, agent=tool, failed=done < len(waiting), detail=detail)
    return done


def _to_identify(file: RecordFile) -> tuple[Any, str, int] | None:
    try:
        return source_of(file.record, file), file.format, file.pages or 0
    except (StoreError, OSError):
        return None


def is_signed(file: RecordFile) -> bool:
    kept = (kept for _kind, kept, _part in file.record.document.kept_files() if kept.path == file.path)
    return any(one.facts and one.facts.signed for one in kept)


def tally(files: QuerySet[RecordFile]) -> QuerySet[Any]:
    """A row for each format among the components that have been identified."""
    copies = RecordFile.objects.filter(record=OuterRef("record"), derived_from=OuterRef("path"))
    lacks_text = Q(census__needs_ocr=True) & ~Q(role=ComponentRole.DIGITISED)  # pages have their item's PDF
    return (
        files.filter(kind=FileKind.COMPONENT, census__isnull=False)
        .values(
            "format", puid=models.F("census__puid"), signed=models.F("census__signed"), needs_ocr=lacks_text
        )
        .annotate(
            format_name=models.Max("census__name"),
            format_version=models.Max("census__version"),
            count=Count("pk"),
            bytes=Sum("size"),
            copied=Count("pk", filter=Q(Exists(copies))),
        )
        .order_by("-count", "format", "puid", "needs_ocr", "signed")
    )


def risk_of(row: dict[str, Any]) -> Risk:
    """Of a row of `tally`."""
    entry = format_named(row["format"])
    to_pdf = Target.PDF if entry.name in formats_for(Target.PDF) else None
    if entry.weakness:
        return Risk(Level.HIGH, entry.weakness, to_pdf)
    if row["signed"]:
        why = _(
            "Its signature stops verifying when certificates and algorithms age. Keep an unsigned copy too."
        )
        return Risk(
            Level.MEDIUM, why, Target.UNSEALED if entry.name in formats_for(Target.UNSEALED) else to_pdf
        )
    if row["needs_ocr"]:
        return Risk(
            Level.MEDIUM,
            _("An image without a text layer: outside Lantai it cannot be searched."),
            Target.SEARCHABLE,
        )
    if entry.family in _FLOWING:
        return Risk(Level.MEDIUM, _("Its look changes with the program and the fonts that open it."), to_pdf)
    if entry.name == "pdf" and "PDF/A" not in row["format_name"]:
        return Risk(
            Level.MEDIUM, _("Not PDF/A, so its fonts may not be embedded. Ask senders for PDF/A or OFD.")
        )
    if not row["puid"] and entry.name != "ofd":  # which PRONOM may lack, and Lantai reads itself
        return Risk(Level.MEDIUM, _("PRONOM does not recognise the content. Check that it opens."), to_pdf)
    return Risk(Level.LOW)
