"""Building a transfer and checking it. It appears whole, by one rename, or not at all."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from uuid import uuid4

import msgspec
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import log, vault
from archives.core.refusals import Refused
from archives.core.store import StoreError
from archives.core.store.durability import remove_tree, sync_file_system
from archives.core.transactions import exclusive
from archives.models import User
from archives.records.categories import category_of
from infopack.options import Options
from infopack.progress import Progress, unwatched
from infopack.report import Report
from infopack.text import InputError
from pagekit.display import as_text
from transfers import events
from transfers.carriers.cover import COVER_FILE, Cover, Share
from transfers.carriers.images import write_image
from transfers.carriers.kinds import is_disc
from transfers.catalogue import encode_rows
from transfers.checking import validate_batches
from transfers.grades import grade_report
from transfers.models import Item, Transfer, TransferState
from transfers.office.scope import held_years
from transfers.office.share_writer import ShareWriter, next_carrier_number
from transfers.office.states import move
from transfers.signing import sign


def begin_build(transfer: Transfer, actor: User | None, scan_attestation: str = "") -> None:
    """`build` comes next. What an earlier attempt left is no longer the transfer's."""
    cleared = dict.fromkeys(("cover_json", "receipt_json", "report_json", "catalogue_json", "built_in"), "")
    move(transfer, "build", actor, scan_attestation.strip(), read_backs=[], **cleared)


def build(
    transfer: Transfer, actor: User | None, out: Path | None = None, progress: Progress | None = None
) -> None:
    """Build in a new folder within `out`. Safe to run again after a crash."""
    transfer.refresh_from_db()
    if transfer.state != TransferState.BUILDING:
        return
    if out is None:
        remove_tree(out := transfer.own_folder)
    attempt = transfer.attempt + 1
    target = out.absolute() / (transfer.number if attempt == 1 else f"{transfer.number}({attempt})")
    partial = target.with_name(f".{target.name}.part")
    try:
        remove_tree(partial)
        if any(str(transfer.uuid).encode() in cover.read_bytes() for cover in target.glob(f"*/{COVER_FILE}")):
            target.rename(partial)  # this very attempt, cut off between its rename and its commit
        if target.exists():
            raise Refused(
                _("%(path)s is there already. Move it away, or name another folder.") % {"path": target}
            )
        remove_tree(partial)
        partial.mkdir(parents=True)
        _build_in(transfer, actor, partial, target, progress or unwatched)
    except (Refused, InputError, StoreError, OSError) as error:
        reason = _explain(error)
        shutil.rmtree(partial, ignore_errors=True)  # first, since a full disk has no room to note the failure
        abandon_build(transfer, reason)
        raise Refused(reason) from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def try_out(transfer: Transfer, actor: User | None, progress: Progress = unwatched) -> None:
    """Write and check it ahead of its approval. Only the report is kept, and only if nothing has changed."""
    steps, folder = len(transfer.history), transfer.own_folder / f"trial-{uuid4()}"
    try:
        _writer, _shares, report = _write_and_check(transfer, actor, folder, progress)
    except (InputError, StoreError, OSError) as error:
        raise Refused(_explain(error)) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    with exclusive():
        transfer.refresh_from_db()
        if len(transfer.history) == steps:
            move(
                transfer,
                "try",
                None,
                problem=transfer.problem,
                report_json=msgspec.json.encode(report).decode(),
            )


def abandon_build(transfer: Transfer, reason: str) -> None:
    with exclusive():
        transfer.refresh_from_db()
        if transfer.state == TransferState.BUILDING:
            move(transfer, "fail", None, reason, problem=reason)


def built_folder(transfer: Transfer) -> Path:
    if not (transfer.built_in and Path(transfer.built_in).is_dir()):
        raise Refused(
            _("The built files are no longer on the server. Take the transfer back and build it again.")
        )
    return Path(transfer.built_in)


def batch_paths(folder: Path, volumes: Sequence[Share]) -> list[Path]:
    return [folder / share.label / batch for share in volumes for batch in share.batches]


def _explain(error: Exception) -> str:
    if isinstance(error, OSError):
        message = _(
            "The transfer could not be written (%(reason)s), and nothing of it was left. Make "
            "room or mend the disk, then build it again."
        )
        return message % {"reason": f"{error.strerror or error} {error.filename or ''}".strip()}
    return as_text(error)


def _write_and_check(
    transfer: Transfer, actor: User | None, folder: Path, progress: Progress
) -> tuple[ShareWriter, list[Share], Report]:
    count = transfer.records.count()
    writer = ShareWriter(transfer, actor, folder, lambda done: progress(done, 2 * count))
    shares = writer.write()
    options = Options(profile=transfer.profile, clamd=settings.LANTAI_CLAMD, trust_roots=vault.trust_roots())
    report = validate_batches(
        batch_paths(folder, shares),
        options,
        stated=count,
        progress=lambda done, _all: progress(count + done, 2 * count),
    )
    report.manifest = None
    return writer, shares, report


def _build_in(transfer: Transfer, actor: User | None, folder: Path, target: Path, progress: Progress) -> None:
    writer, shares, report = _write_and_check(transfer, actor, folder, progress)
    transfer.report_json = msgspec.json.encode(report).decode()
    with exclusive():
        transfer.save(update_fields=["report_json"])
        _note_items(transfer, writer.placed)
    if not report.passed:
        raise Refused("\n".join([_("The self-check failed:"), *_errors(report)[:10]]))
    cover = sign(_cover(transfer, shares, report))
    for share in shares:
        (folder / share.label / COVER_FILE).write_bytes(cover)
        if is_disc(transfer.carrier):
            write_image(folder / share.label, folder / f"{share.label}.iso", share.label)
    sync_file_system(folder)
    with exclusive():
        if next_carrier_number(transfer) > writer.first:
            raise Refused(_("Another transfer took these carriers' numbers meanwhile. Build this one again."))
        built: dict[str, Any] = {
            "catalogue_json": encode_rows(writer.rows.values()),
            "cover_json": cover.decode(),
            "built_in": str(target),
            "attempt": transfer.attempt + 1,
        }
        move(transfer, "pass", None, batch_count=transfer.batch_count + writer.batches, **built)
        log.append(
            events.RECORD_PACKED.event(
                actor,
                record=item.record,
                fonds=transfer.fonds,
                subject=transfer.object_id,
                detail={"number": transfer.number, "code": item.code, "carrier": item.volume},
            )
            for item in transfer.items.select_related("record").defer("record__document_json")
        )
        folder.rename(target)


def _errors(report: Report) -> list[str]:
    found = [("", finding) for finding in report.findings]
    found += [(result.code, finding) for result in report.records for finding in result.findings]
    return [f"{f.rule} {code} {f.where}: {as_text(f.message)}" for code, f in found if f.is_error]


def _note_items(transfer: Transfer, placed: dict[int, tuple[str, str]]) -> None:
    transfer.items.all().delete()
    items = (
        Item(transfer=transfer, record_id=pk, code=code, volume=label) for pk, (code, label) in placed.items()
    )
    Item.objects.bulk_create(items, batch_size=500)


def _cover(transfer: Transfer, shares: list[Share], report: Report) -> Cover:
    attestation = transfer.last_step("build").get("note", "")
    values = {
        "id": transfer.uuid,
        "attempt": transfer.attempt + 1,
        "fonds": transfer.fonds.code,
        "office": transfer.fonds.name,
        "region": transfer.fonds.region,
        "built_on": timezone.localdate(),
        "prepared_by": transfer.last_step("submit").get("name", ""),
        "approved_by": transfer.last_step("approve").get("name", ""),
        "grades": grade_report(report, attestation),
        "not_run": report.not_run,
        "scan_attestation": attestation,
        "volumes": shares,
        "held_years": held_years(transfer.fonds),
        "category_names": {
            code: category_of(transfer.fonds, code).name for share in shares for code in share.categories
        },
    }
    own = {
        name: getattr(transfer, name) for name in ("number", "year", "profile", "backup", "carrier", "copies")
    }
    return Cover(**values, **own)
