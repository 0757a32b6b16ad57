"""Taking a transfer in: it is copied and verified in one pass, and then checked as one batch."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core import offices
from archives.core.refusals import Refused
from archives.core.store.durability import remove_tree, sync_file_system
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.filing import checking, receiving
from archives.models import Batch, Channel, Fonds, Role, Seat, User
from infopack.containers import safe_file_name
from infopack.options import Options
from infopack.profiles import get_profile
from infopack.progress import Progress, unwatched
from infopack.report import Report
from infopack.text import InputError
from pagekit.display import as_text
from transfers.carriers.checksums import CHECKSUMS_FILE
from transfers.carriers.cover import COVER_FILE, Share, SignedCover
from transfers.carriers.media import Files, open_media
from transfers.carriers.verifying import FoundShare, find_shares, verify_share
from transfers.catalogue import Listed, Row, encode_rows
from transfers.checking import validate_batches
from transfers.models import Arrival, ArrivalState, Route
from transfers.partners import partner_of
from transfers.repository.plain import copy_plain, describe_plain
from transfers.repository.states import move


def arrive_from(path: Path, actor: User | None, fonds: Fonds | None = None) -> Arrival:
    """`take_in` comes next. `fonds` is needed only for a transfer that other software built."""
    require_role(actor, fonds, Role.REPOSITORY)
    path = path.resolve()
    if (path.parent / COVER_FILE).is_file() and path.is_dir():
        path = path.parent  # the batch within a carrier was named
    return Arrival.objects.create(route=Route.FOLDER, source=str(path), fonds=fonds)


def arrive_by_upload(
    uploads: Iterable[tuple[str, Iterable[bytes]]], actor: User | None, fonds: Fonds | None = None
) -> Arrival:
    require_role(actor, fonds, Role.REPOSITORY)
    arrival = Arrival(route=Route.UPLOAD, fonds=fonds)
    folder = arrival.folder / "upload"
    try:
        folder.mkdir(parents=True)
        for number, (name, chunks) in enumerate(uploads):
            target = folder / safe_file_name(name)
            with (folder / f"{number}-{target.name}" if target.exists() else target).open("wb") as stream:
                stream.writelines(chunks)
    except OSError as error:
        remove_tree(arrival.folder)
        raise Refused(_explain(error)) from error
    arrival.save()
    return arrival


def take_in(arrival: Arrival, progress: Progress | None = None) -> None:
    """Ends with the arrival checked, refused or known as a repetition. Safe to run again after a crash."""
    arrival.refresh_from_db()
    if arrival.state == ArrivalState.ARRIVED:
        try:
            _count(arrival, progress or unwatched)
        except (Refused, InputError, OSError) as error:
            refuse(arrival, _explain(error))
        remove_tree(arrival.folder / "upload" if arrival.state == ArrivalState.RECEIVED else arrival.folder)
    if arrival.state == ArrivalState.RECEIVED:
        _check(arrival, progress)


def refuse(arrival: Arrival, reason: str) -> None:
    with exclusive():
        arrival.refresh_from_db()
        if arrival.state not in (ArrivalState.ARRIVED, ArrivalState.RECEIVED):
            return
        remove_tree(arrival.folder)
        move(arrival, "refuse", None, reason, problem=reason)
        if arrival.batch:
            checking.abandon_check(arrival.batch)


def first_of(arrival: Arrival) -> Arrival:
    """The arrival that this one repeats, or else itself."""
    if arrival.state != ArrivalState.REPEATED:
        return arrival
    return Arrival.objects.standing().filter(digest=arrival.digest).first() or arrival


def _explain(error: Exception) -> str:
    if isinstance(error, OSError):
        message = _(
            "A file could not be read or saved (%(reason)s). Check the carrier and the server's "
            "disk, then take it in again."
        )
        return message % {"reason": f"{error.strerror or error} {error.filename or ''}".strip()}
    return as_text(error)


def _count(arrival: Arrival, progress: Progress) -> None:
    source = Path(arrival.source or arrival.folder / "upload")
    remove_tree(arrival.unpacked)
    arrival.unpacked.mkdir(parents=True)
    with open_media(source) as files:
        if found := find_shares(files):
            values = _copy_signed(arrival, files, *found, progress)
        else:
            values = copy_plain(arrival, source, files)
    sync_file_system(arrival.unpacked)
    with exclusive():
        earlier = (
            Arrival.objects.standing()
            .filter(digest=values["digest"])
            .exclude(state=ArrivalState.RETURNED, signer="")
        )
        if earlier.exists():
            move(arrival, "repeat", None, **values)
            return
        batch = receiving.open_batch(
            values["fonds"],
            None,
            Channel.TRANSFER,
            name=values["number"],
            profile=cover.profile if (cover := found and found[0].cover) else "",
            offline=arrival.route != Route.ONLINE,
        )
        batch.outside_path = str(arrival.unpacked)
        batch.save()
        receiving.submit_batch(batch, None)
        move(arrival, "verify", None, batch=batch, **values)


def _copy_signed(
    arrival: Arrival, files: Files, signed: SignedCover, found: list[FoundShare], progress: Progress
) -> dict[str, Any]:
    cover = signed.cover
    get_profile(cover.profile)
    fonds = Fonds.objects.filter(code=cover.fonds, seat=Seat.REPOSITORY).first()
    if arrival.fonds and (arrival.fonds != fonds or arrival.digest not in ("", signed.digest)):
        message = _(
            "transfer.json is not that of the transfer announced for fonds %(expected)s; it names "
            "fonds %(found)s."
        )
        raise Refused(message % {"expected": arrival.fonds.code, "found": cover.fonds})
    # So that the inbox can say whose it was, should it be refused.
    Arrival.objects.filter(pk=arrival.pk).update(number=cover.number, year=cover.year, fonds=fonds)
    if fonds and partner_of(fonds).fingerprint not in ("", signed.fingerprint):
        message = _(
            "transfer.json is not signed with the key known for fonds %(fonds)s; its fingerprint "
            "is %(found)s. If the office has new keys, confirm that with it and enter the new "
            "fingerprint."
        )
        raise Refused(message % {"fonds": cover.fonds, "found": signed.fingerprint})
    if absent := sorted({share.label for share in cover.shares} - {one.share.label for one in found}):
        message = _("Of %(count)d carriers, these are missing: %(labels)s. Take them all in together.")
        raise Refused(message % {"count": len(cover.shares), "labels": ", ".join(absent)})
    done = itertools.count(1)
    for one in found:
        verify_share(files, one, arrival.unpacked / one.share.label, lambda: progress(next(done), len(files)))
    return {
        "fonds": fonds
        or offices.add_fonds(cover.fonds, cover.office, region=cover.region, seat=Seat.REPOSITORY),
        "number": cover.number,
        "year": cover.year,
        "backup": cover.backup,
        "record_count": cover.records,
        "digest": signed.digest,
        "signer": signed.fingerprint,
        "cover_json": signed.data.decode(),
    }


def _check(arrival: Arrival, progress: Progress | None) -> None:
    cover, folder = arrival.cover, arrival.unpacked
    assert arrival.batch
    if cover:
        paths = [folder / share.label / batch for share in cover.shares for batch in share.batches]
    else:
        paths = [path for path in folder.iterdir() if path.name != CHECKSUMS_FILE]

    def validator(_path: Path, options: Options, **calls: Any) -> Report:
        return validate_batches(paths, options, stated=cover.records if cover else None, **calls)

    checking.check_batch(arrival.batch, progress, validator=validator)
    report = arrival.batch.report()
    assert report
    described = {} if cover else describe_plain(arrival, report)
    listed = encode_rows(_rows(arrival.batch, cover.shares if cover else [])) if report.passed else ""
    move(arrival, "check", None, catalogue_json=listed, **described)
    if any(result.classified for result in report.records):
        remove_tree(arrival.folder)


def _rows(batch: Batch, shares: list[Share]) -> Iterator[Row]:
    """The carriers were checked in their order, so a package's position tells which it was on."""
    labels = (share.label for share in shares for _record in range(share.records))
    for checked in batch.packages.order_by("position").iterator(200):
        yield Listed(checked.code, checked.package, next(labels, "")).row()
