"""What an officer decides about a checked batch."""

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec import Struct

from archives.core import events
from archives.core.models import KEEPERS, User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.filing import inbox
from archives.filing.batch_objects import describe_batch
from archives.filing.states import move
from archives.records.models import Batch, BatchPackage, BatchState
from infopack.profiles import get_profile
from infopack.report import Report


class Registration(Struct, kw_only=True):
    """What only people can put on the 电子公文归档登记表. Each result is the text that the form shows."""

    handed_over_by: str = ""
    received_by: str = ""
    sender_result: str = ""  # of the handing department's own four-property check
    carrier_result: str = ""
    documentation_result: str = ""
    date: str = ""


def needs_attestation(batch: Batch) -> bool:
    """No scanner looked at the batch, so an officer must say that an outside one did."""
    summary = batch.summary
    return bool(summary and batch.package_count and get_profile(summary.profile).scan_rule in summary.not_run)


def accept_batch(batch: Batch, actor: User | None, scan_attestation: str = "") -> None:
    """Decide to file the batch. `file_batch` comes next."""
    attestation = scan_attestation.strip()
    with exclusive():
        move(
            batch,
            "accept",
            actor,
            decided_by=actor,
            decided_at=timezone.now(),
            scan_attestation=attestation,
            comment="",
        )
        if needs_attestation(batch) and not attestation:
            raise Refused(
                _(
                    "No virus scanner checked this batch. "
                    "Scan it with another program, and state which and when."
                )
            )
        if attestation:
            detail = {"attestation": attestation}
            events.SCAN_ATTESTED.write(actor, fonds=batch.fonds, subject=batch.object_id, detail=detail)
        events.BATCH_ACCEPTED.write(actor, fonds=batch.fonds, subject=batch.object_id)


def send_back(batch: Batch, actor: User | None, reasons: str) -> None:
    if not reasons.strip():
        raise Refused(_("Give the reasons, so that the sender knows what to mend."))
    with exclusive():
        _return(batch, "send_back", actor, reasons)
    inbox.empty(batch)


def can_be_split(batch: Batch) -> bool:
    """There are sound packages, and the fault lies with the others and not with the batch as a whole."""
    summary = batch.summary
    if (
        batch.state != BatchState.FAILED
        or summary is None
        or any(finding.is_error for finding in summary.findings)
    ):
        return False
    return 0 < batch.failed_count < batch.package_count


def split_off_sound(batch: Batch, actor: User | None, reasons: str = "") -> Batch:
    """Send the failed packages back, and make the others a batch of their own that awaits filing."""
    require_role(actor, batch.fonds, *KEEPERS)
    if not can_be_split(batch):
        raise Refused(_("Only a batch whose manifest is in order and that has sound packages can be split."))
    summary = batch.summary
    assert summary
    rest = Batch(
        **{name: getattr(batch, name) for name in _INHERITED},
        state=BatchState.PASSED,
        split_from=batch,
        package_count=batch.package_count - batch.failed_count,
    )
    try:
        rows = [
            BatchPackage(
                batch=rest,
                position=position,
                code=row.code,
                passed=True,
                result_json=row.result_json,
                package_json=inbox.with_own_copy(rest, row.package),
            )
            for position, row in enumerate(inbox.sound_packages(batch))
        ]
        rest.size, rest.summary_json = sum(row.result.size for row in rows), _with_own_manifest(rest, summary)
        with exclusive():
            rest.save()  # first, so that whoever hears of the move can tell a split from a sending back
            _return(
                batch, "split", actor, reasons or _("The packages that failed their checks are sent back.")
            )
            BatchPackage.objects.bulk_create(rows, batch_size=500)
            detail = {"from": batch.object_id, "packages": len(rows)}
            events.BATCH_SPLIT.write(actor, fonds=batch.fonds, subject=rest.object_id, detail=detail)
    except BaseException:
        inbox.remove_folder(rest)
        raise
    inbox.empty(batch)
    return rest


def register_batch(batch: Batch, actor: User | None, registration: Registration) -> None:
    values = msgspec.to_builtins(registration) | {
        "date": registration.date or timezone.localdate().isoformat()
    }
    with exclusive() as transaction:
        move(batch, "register", actor, registration=values)
        events.BATCH_REGISTERED.write(actor, fonds=batch.fonds, subject=batch.object_id, detail=values)
        transaction.stage(
            batch.object_id, describe_batch(batch), message=events.BATCH_REGISTERED.name, actor=actor
        )


_INHERITED = ("fonds", "channel", "offline", "name", "number", "profile", "submitted_by", "checked_at")


def _return(batch: Batch, action: str, actor: User | None, reasons: str) -> None:
    move(batch, action, actor, decided_by=actor, decided_at=timezone.now(), comment=reasons.strip())
    events.BATCH_RETURNED.write(
        actor, fonds=batch.fonds, subject=batch.object_id, detail={"reasons": reasons}
    )


def _with_own_manifest(batch: Batch, summary: Report) -> str:
    for file in summary.manifest.files if summary.manifest else []:
        file.source = file.source and inbox.copy_into(batch, file.source)
    return msgspec.json.encode(summary).decode()
