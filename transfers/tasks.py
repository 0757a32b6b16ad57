"""Building, sending and accepting in the background."""

import json
import logging
import os
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import JobContext, job, periodic, start_job_on
from archives.core.jobs.models import Job
from archives.core.jobs.registry import JobKind
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.models import Role, User
from pagekit.refusals import REFUSALS
from transfers.grades import Grade
from transfers.models import Arrival, Connection, Transfer
from transfers.office import answers, building, reading_back, sending
from transfers.office.states import ANSWERABLE, move
from transfers.repository import deciding, intake, one_step, uploads

logger = logging.getLogger(__name__)


def _build_ended(context: JobContext, subject: str, out: str = "") -> None:
    building.abandon_build(Transfer.objects.get(uuid=subject), gettext("Building was stopped."))


def _sending_ended(context: JobContext, subject: str) -> None:
    sending.halt_sending(
        Transfer.objects.get(uuid=subject), gettext("Sending was stopped. Send again to go on.")
    )


def _intake_ended(context: JobContext, subject: str) -> None:
    intake.refuse(
        Arrival.objects.get(uuid=subject), gettext("The check was stopped. Take the transfer in again.")
    )


def _filing_ended(context: JobContext, subject: str) -> None:
    deciding.halt(Arrival.objects.get(uuid=subject), gettext("Filing was stopped. Nothing was filed."))


@job("transfers.build", title=_("Building a transfer"), on_abort=_build_ended)
def build(context: JobContext, subject: str, out: str = "") -> None:
    """`out` is the file URL of the folder that a command named."""
    folder = Path(os.fsdecode(unquote_to_bytes(out.removeprefix("file://")))) if out else None
    building.build(Transfer.objects.get(uuid=subject), context.user, folder, context.progress)


@job("transfers.try", title=_("Checking a transfer ahead of its approval"))
def try_out(context: JobContext, subject: str) -> None:
    building.try_out(Transfer.objects.get(uuid=subject), context.user, context.progress)


@job("transfers.send", title=_("Sending a transfer"), on_abort=_sending_ended)
def send(context: JobContext, subject: str) -> None:
    sending.send(Transfer.objects.get(uuid=subject), context.progress)


@job("transfers.follow", title=_("Asking the repository"))
def follow(context: JobContext, subject: str) -> None:
    sending.follow(Transfer.objects.get(uuid=subject), context.user)


@job("transfers.receipt", title=_("Entering a receipt"))
def enter_receipt(context: JobContext, subject: str, receipt: str, fingerprint: str) -> None:
    answers.enter_receipt(Transfer.objects.get(uuid=subject), context.user, receipt.encode(), fingerprint)


@job("transfers.read_back", title=_("Reading a carrier back"))
def read_back(context: JobContext, subject: str, path: str, copy: int) -> None:
    reading_back.read_back(Transfer.objects.get(uuid=subject), context.user, Path(path), copy)


@job("transfers.take_in", title=_("Checking a received transfer"), on_abort=_intake_ended)
def take_in(context: JobContext, subject: str) -> None:
    intake.take_in(Arrival.objects.get(uuid=subject), context.progress)


@job("transfers.file", title=_("Filing an accepted transfer"), on_abort=_filing_ended)
def file_arrival(context: JobContext, subject: str) -> None:
    deciding.file_arrival(Arrival.objects.get(uuid=subject), context.progress)


def _acceptance_ended(context: JobContext, subject: str, **particulars: str) -> None:
    _intake_ended(context, subject)
    _filing_ended(context, subject)


@job("transfers.accept", title=_("Checking a received transfer"), on_abort=_acceptance_ended)
def accept(context: JobContext, subject: str, **particulars: str) -> None:
    """What is left of a `lantai accept_transfer` that died."""
    intake.take_in(arrival := Arrival.objects.get(uuid=subject), context.progress)
    one_step.conclude_and_file(arrival, context.progress, **particulars)


def start(kind: JobKind, subject: Transfer | Arrival, user: User | None, **params: Any) -> Job:
    return start_job_on(subject, kind, user, subject=str(subject.uuid), **params)


def start_build(transfer: Transfer, user: User, scan_attestation: str = "") -> None:
    with exclusive():
        building.begin_build(transfer, user, scan_attestation)
        start(build, transfer, user)


def start_sending(transfer: Transfer, user: User, note: str = "") -> None:
    with exclusive():
        move(transfer, "send", user, note)
        start(send, transfer, user)


def start_receipt(transfer: Transfer, user: User, data: bytes, fingerprint: str = "") -> None:
    """A receipt that does not verify is refused at once; marking the records takes longer."""
    require_role(user, transfer.fonds, Role.OFFICER)
    answers.verify_receipt(transfer, data, fingerprint)
    start(
        enter_receipt,
        transfer,
        user,
        receipt=data.decode(json.detect_encoding(data)),
        fingerprint=fingerprint,
    )


def conclude(arrival: Arrival, user: User, decision: deciding.Decision) -> None:
    if decision.conclusion == Grade.FAIL:
        deciding.conclude(arrival, user, decision)
        return
    with exclusive():
        deciding.conclude(arrival, user, decision)
        start(file_arrival, arrival, user)


def latest_job(subject: Transfer | Arrival) -> Job | None:
    return Job.objects.filter(params__subject=str(subject.uuid)).order_by("created_at").last()


@periodic("transfers.ask_repositories", every=timedelta(hours=1), title=_("Asking the repository"))
def ask_repositories() -> None:
    uploads.clear_abandoned()
    for connection in Connection.objects.select_related("fonds"):
        try:
            for transfer in Transfer.objects.filter(fonds=connection.fonds, state__in=ANSWERABLE):
                sending.follow(transfer)
            sending.follow_deferrals(connection.fonds)
        except REFUSALS as refusal:
            logger.warning("The repository of fonds %s: %s", connection.fonds.code, refusal)
