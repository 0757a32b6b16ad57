"""The repository's conclusion: accept and file, or return. Either way the office gets a signed receipt."""

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.refusals import Refused
from archives.core.store.durability import remove_tree
from archives.core.transactions import actor_name, exclusive
from archives.core.workflow import require_role
from archives.filing import deciding, storing
from archives.models import Batch, BatchState, Role, User
from infopack.progress import Progress
from infopack.report import Report
from infopack.sources import FileSource
from transfers.carriers.checksums import files_under
from transfers.grades import Grade, grade_report
from transfers.models import Arrival, ArrivalState, Route
from transfers.partners import partner_of, update_partner
from transfers.receipts import Receipt
from transfers.repository.senders import note_empty_years
from transfers.repository.states import move
from transfers.signing import sign


class Decision(msgspec.Struct, kw_only=True):
    """What only people can say. It is stored."""

    conclusion: Grade
    repository: str = ""  # its name, for the receipt and the form
    carrier: Grade | None = None  # none if it came online, or nobody looked
    sampled: int = 0
    sampling: Grade | None = None
    scan_attestation: str = ""
    comment: str = ""
    reasons: dict[str, str] = {}  # by code, beyond what the checks found


def conclude(arrival: Arrival, actor: User | None, decision: Decision) -> None:
    """After a decision to accept, `file_arrival` comes next."""
    require_role(actor, arrival.fonds, Role.REPOSITORY)
    if decision.conclusion == Grade.FAIL:
        _return(arrival, actor, decision)
        return
    with exclusive():
        move(arrival, "accept", actor, decision.comment, decision=msgspec.to_builtins(decision))
        assert arrival.batch
        _refuse_if_unacceptable(arrival.batch, decision)
        if not arrival.backup:
            deciding.accept_batch(arrival.batch, actor, decision.scan_attestation)


def refuse_if_unfounded(arrival: Arrival, decision: Decision) -> None:
    """What `conclude` would object to in the decision, so that it can be mended before signing."""
    if arrival.state != ArrivalState.CHECKED or not (report := arrival.report()):
        return
    assert arrival.batch
    if decision.conclusion == Grade.FAIL:
        _refuse_if_unexplained(report, decision)
    else:
        _refuse_if_unacceptable(arrival.batch, decision)


def file_arrival(arrival: Arrival, progress: Progress | None = None) -> None:
    """The records, the receipt and the new state are stored in one transaction; see `follow_batch`."""
    arrival.refresh_from_db()
    if arrival.state == ArrivalState.FILING:
        assert arrival.batch
        if arrival.backup:
            _keep_backup(arrival)
        else:
            storing.file_batch(arrival.batch, progress)
        arrival.refresh_from_db()
    if arrival.state == ArrivalState.ACCEPTED:
        remove_tree(arrival.folder)


def halt(arrival: Arrival, reason: str) -> None:
    with exclusive():
        arrival.refresh_from_db()
        if arrival.state == ArrivalState.FILING and arrival.backup:
            move(arrival, "halt", None, reason, problem=reason)
        elif arrival.batch:
            storing.halt_filing(arrival.batch, reason)


def follow_batch(batch: Batch) -> None:
    """Called in the transaction in which a batch moved. A transfer's batch is decided on only from here."""
    arrival = Arrival.objects.filter(batch=batch).first()
    if arrival is None:
        return
    in_step = {
        BatchState.FILING: [ArrivalState.FILING],
        BatchState.RETURNED: [ArrivalState.RETURNED, ArrivalState.ACCEPTED],
    }
    if arrival.state not in in_step.get(BatchState(batch.state), [arrival.state]):
        raise Refused(_("This batch is a transfer. Conclude it under “Acceptance”."))
    if arrival.state == ArrivalState.FILING and batch.state == BatchState.FILED:
        _accepted(arrival)
    elif arrival.state == ArrivalState.FILING and batch.state != BatchState.FILING:
        move(arrival, "halt", None, batch.comment, problem=batch.comment)


def _refuse_if_unacceptable(batch: Batch, decision: Decision) -> None:
    if batch.state != BatchState.PASSED:
        raise Refused(_("A transfer that failed a check cannot be accepted. Return it."))
    if Grade.FAIL in (decision.carrier, decision.sampling) or decision.reasons:
        raise Refused(
            _("A manual check failed or a record is objected to, so the transfer can only be returned.")
        )
    if decision.sampled > batch.package_count or bool(decision.sampled) != bool(decision.sampling):
        message = _("Give both the number of records read, at most %(count)d, and the result, or neither.")
        raise Refused(message % {"count": batch.package_count})
    if deciding.needs_attestation(batch) and not decision.scan_attestation.strip():
        raise Refused(
            _("No virus scanner checked this batch. Scan it with another program, and state which and when.")
        )


def _refuse_if_unexplained(report: Report, decision: Decision) -> None:
    if unknown := decision.reasons.keys() - {result.code for result in report.records}:
        raise Refused(
            _("These codes are not in the transfer: %(codes)s") % {"codes": ", ".join(sorted(unknown))}
        )
    if report.passed and not (decision.comment.strip() or decision.reasons):
        raise Refused(_("Give the reasons, so that the sender knows what to mend."))


def _return(arrival: Arrival, actor: User | None, decision: Decision) -> None:
    with exclusive():
        arrival.refresh_from_db()
        report = arrival.report()
        if report is None:
            raise Refused(_("The transfer has not been checked."))
        _refuse_if_unexplained(report, decision)
        signed = _concluded(arrival, report, decision, str(actor or ""))
        move(arrival, "return", actor, decision.comment, decision=msgspec.to_builtins(decision), **signed)
        assert arrival.batch
        deciding.send_back(arrival.batch, actor, decision.comment.strip() or str(Grade.FAIL.label))
    remove_tree(arrival.folder)


def _accepted(arrival: Arrival) -> None:
    decision, report = msgspec.convert(arrival.decision, Decision), arrival.report()
    assert report and arrival.fonds
    move(arrival, "file", None, **_concluded(arrival, report, decision, arrival.last_step("accept")["name"]))
    if not partner_of(arrival.fonds).fingerprint:
        update_partner(arrival.fonds, None, fingerprint=arrival.signer)
    if cover := arrival.cover:
        note_empty_years(arrival.fonds, cover)


def _keep_backup(arrival: Arrival) -> None:
    """A registered backup is kept as it came. Its records stay the office's, and are not catalogued."""
    folder = arrival.unpacked
    files = {
        f"backup/{path.relative_to(folder).as_posix()}": FileSource(str(path)) for path in files_under(folder)
    }
    change = vault.store().begin()
    try:
        change.stage(
            arrival.backup_object_id, files, after=0, message="registered backup", user=actor_name(None)
        )
        change.flush()
    except BaseException:
        change.undo()
        raise
    assert arrival.batch
    with exclusive() as transaction:
        transaction.adopt(change)
        _accepted(arrival)
        deciding.send_back(arrival.batch, None, _("Kept as a registered backup, and not catalogued."))


def _concluded(arrival: Arrival, report: Report, decision: Decision, person: str) -> dict[str, str]:
    cover = arrival.cover
    assert cover
    manual = {
        "carrier": None if arrival.route == Route.ONLINE else decision.carrier,
        "sampling": decision.sampling,
    }
    reasons = {}
    for result in report.records:
        found = [f"{f.rule} {f.where}：{f.message.zh}" for f in result.findings if f.is_error]
        if lines := [*found, *filter(None, [decision.reasons.get(result.code)])]:
            reasons[result.code or result.name] = "\n".join(lines)
    of_the_whole = [f"{f.rule} {f.where}：{f.message.zh}" for f in report.findings if f.is_error]
    receipt = Receipt(
        transfer=cover.id,
        cover_sha256=arrival.digest,
        number=arrival.number,
        repository=decision.repository,
        conclusion=decision.conclusion,
        decided_on=timezone.localdate(),
        checked_by=person,
        records=len(report.records),
        grades=grade_report(report, decision.scan_attestation.strip())
        | {row: grade for row, grade in manual.items() if grade},
        not_run=report.not_run,
        scan_attestation=decision.scan_attestation.strip(),
        sampled=decision.sampled,
        comment="\n".join(filter(None, [decision.comment.strip(), *of_the_whole])),
        reasons=reasons,
    )
    kept = msgspec.structs.replace(report, manifest=None)
    return {"receipt_json": sign(receipt).decode(), "report_json": msgspec.json.encode(kept).decode()}
