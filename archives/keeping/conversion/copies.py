"""A record's derived copies: found, or made, stored and logged. The caller has asked the gate."""

import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import msgspec
from django.conf import settings

from archives.core import vault
from archives.core.models import User
from archives.core.store import StoreError
from archives.core.transactions import exclusive
from archives.keeping.conversion import events
from archives.records.documents import KeptFile
from archives.records.models import Record, RecordFile
from archives.records.revisions import revise
from infopack.converting import Conversion, NotConverted, Target, can_convert, convert
from infopack.converting.running import examine
from infopack.digests import digest_stream
from infopack.formats.catalogue import format_named, format_suggested_by
from infopack.formats.signatures import changed_after_signing
from infopack.formats.signatures.verdict import is_verified
from infopack.model import PackageFile
from infopack.sources import FileSource, Source
from infopack.text import Text

ANNOTATION = "conversions"  # a `Conversion` for the path of each copy
REJECTED = "rejected_copies"  # the paths of those that failed a look
BROKEN_SIGNATURE = Text(
    "签名验证未通过，不能去除签名。请向形成部门核实。",
    "A signature fails verification, so it is not removed. Ask the department that made the file.",
)
_ABANDONED_AFTER_SECONDS = 2 * 24 * 3600
_NAME_ENDINGS = {Target.SEARCHABLE: "（双层）", Target.UNSEALED: "（去签名）"}


@dataclass(frozen=True)
class Copy:
    """`kept` is `file` as the record's document lists it. An original has no `conversion`."""

    file: RecordFile
    kept: KeptFile
    conversion: Conversion | None


def pdf_copy(file: RecordFile, actor: User | None, *, allow_text_only: bool = False) -> Copy:
    """The file as a PDF: itself if it is one, else its copy, made now if need be. Raises NotConverted.

    Converting takes seconds, so call this outside `exclusive()`.
    """
    if file.format == "pdf":
        return Copy(file, _kept(file.record, file.path), None)
    found = existing_copy(file, Target.PDF, allow_text_only=allow_text_only and not can_convert(file.format))
    return found or make_copy(file, Target.PDF, actor, allow_text_only=allow_text_only)


def existing_copy(
    file: RecordFile, target: Target = Target.PDF, *, allow_text_only: bool = False
) -> Copy | None:
    record = Record.objects.get(pk=file.record_id)
    found = copy_in(record, file.path, target, allow_text_only=allow_text_only)
    return Copy(record.files.get(path=found[0].path), *found) if found else None


def copy_in(
    record: Record, path: str, target: Target, *, allow_text_only: bool = False
) -> tuple[KeptFile, Conversion] | None:
    """The newest usable copy that the record's document lists for the file at `path`. Makes no query."""
    notes = record.document.annotations
    for kept in reversed(record.document.derived):
        described = notes.get(ANNOTATION, {}).get(kept.path)
        if described and kept.derived_from == path and kept.path not in notes.get(REJECTED, []):
            conversion = msgspec.convert(described, Conversion)
            if conversion.target == target and (allow_text_only or not conversion.text_only):
                return kept, conversion
    return None


def make_copy(
    file: RecordFile, target: Target, actor: User | None, *, allow_text_only: bool = False, plan: str = ""
) -> Copy:
    """Convert and store, unless someone else gets there first. A failure is logged too."""
    about = {"file": file.name, "sha256_before": file.sha256, "target": target}
    about |= {"plan": plan} if plan else {}
    work = settings.LANTAI_HOME / "work"
    work.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="conversion-", dir=work) as folder:
        out = Path(folder) / "copy"
        try:
            _refuse_damaged(file)
            if file.format in ("pdf", "ofd"):
                _record_verification(file, actor)
            source = _source(file)
            conversion = convert(source, file.name, out, target, allow_text_only=allow_text_only)
        except NotConverted as error:
            detail = about | {"reason": error.reason.zh}
            events.CONVERSION_FAILED.write(actor, record=file.record, failed=True, detail=detail)
            raise
        name = _name_of_copy(file.name, conversion)
        made = PackageFile(name=name, source=FileSource(str(out)), facts=examine(FileSource(str(out)), name))
        with exclusive():
            if not existing_copy(file, target, allow_text_only=conversion.text_only):
                _store(file, made, conversion, actor, about)
    copy = existing_copy(file, target, allow_text_only=conversion.text_only)
    assert copy
    return copy


def _store(
    file: RecordFile, made: PackageFile, conversion: Conversion, actor: User | None, about: dict[str, Any]
) -> None:
    # A copy changes no component and no description, so a transfer under way need not keep it out.
    with revise(file.record, events.CONVERTED, actor, even_if_frozen=True) as draft:
        kept = draft.keep("derived", made)
        kept.derived_from, kept.made_by = file.path, conversion.tool
        draft.document.derived.append(kept)
        described = msgspec.to_builtins(conversion)
        draft.document.annotations.setdefault(ANNOTATION, {})[kept.path] = described
        draft.agent = conversion.tool
        draft.detail |= about | described
        draft.detail |= {"copy": kept.name, "sha256": kept.sha256, "verdict": conversion.comparison.verdict}


def clear_leftovers() -> None:
    """A conversion that was killed leaves a record's content in its working folder."""
    for folder in (settings.LANTAI_HOME / "work").glob("conversion-*"):
        with suppress(FileNotFoundError):
            if folder.stat().st_mtime < time.time() - _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(folder)


def reject_copy(copy: RecordFile, actor: User, reason: str) -> None:
    """The copy stays in the store under a name that warns of it, and no longer counts as the file's copy."""
    with revise(copy.record, events.COPY_REJECTED, actor, reason) as draft:
        kept = next(kept for kept in draft.document.derived if kept.path == copy.path)
        kept.name = f"（抽检不合格）{kept.name}"
        draft.document.annotations.setdefault(REJECTED, []).append(kept.path)
        draft.detail |= {"file": copy.name, "sha256": copy.sha256}


def _refuse_damaged(file: RecordFile) -> None:
    """A copy of damaged bytes would pass every later audit."""
    try:
        with _source(file).open() as stream:
            intact = digest_stream(stream)["sha256"] == file.sha256
    except (OSError, StoreError):
        intact = False
    if not intact:
        damaged = Text(
            "库中的文件与其摘要不符或已丢失。请先检测并修复。",
            "The stored file is missing or does not match its digest. Run an audit and repair it first.",
        )
        raise NotConverted(damaged, file.name)


def _record_verification(file: RecordFile, actor: User | None) -> None:
    """Article 12: the signatures are verified, and that is on record, before any is removed."""
    facts = _kept(file.record, file.path).facts
    if facts and not facts.signed:
        return
    facts = examine(_source(file), file.name, vault.trust_roots())
    if not facts.signed:
        return
    # A signature whose algorithm cannot be checked is on record as just that, never as verified.
    verified = bool(facts.signatures) and all(s.superseded or is_verified(s) for s in facts.signatures)
    detail = {"file": file.name, "sha256": file.sha256, "signatures": msgspec.to_builtins(facts.signatures)}
    events.SIGNATURES_VERIFIED.write(actor, record=file.record, failed=not verified, detail=detail)
    if changed_after_signing(facts.signatures):
        raise NotConverted(BROKEN_SIGNATURE, file.name)


def _name_of_copy(name: str, conversion: Conversion) -> str:
    stem = PurePosixPath(name).stem if format_suggested_by(name) else name
    ending = "（仅文字）" if conversion.text_only else _NAME_ENDINGS.get(conversion.target, "")
    return f"{stem}{ending}.{format_named(conversion.format).extensions[0]}"


def _source(file: RecordFile) -> Source:
    """From the version that brought the file, as the record's newest may not be published yet."""
    return vault.store().source(file.record.object_id, file.path, file.version)


def _kept(record: Record, path: str) -> KeptFile:
    return next(kept for _kind, kept, _component in record.document.kept_files() if kept.path == path)
