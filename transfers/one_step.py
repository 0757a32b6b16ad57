"""A transfer from nothing to built, for whoever runs the server and so needs no second person."""

from contextlib import ExitStack
from pathlib import Path

from django.utils.translation import gettext as _

from archives.core.jobs.foreground import in_foreground, supersede
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.models import Fonds
from transfers import tasks
from transfers.models import Transfer, TransferState
from transfers.office import building, drafting
from transfers.office.states import AWAY


def build_at_once(
    fonds: Fonds,
    plan: drafting.Plan,
    out: Path,
    scan_attestation: str = "",
    progress: building.Progress | None = None,
) -> Transfer:
    """Run again for the same year and profile, it builds that transfer anew."""
    transfer = _draft(fonds, plan)
    drafting.submit(transfer, None)
    with ExitStack() as under_way:
        with exclusive():
            drafting.approve(transfer, None)
            building.begin_build(transfer, None, scan_attestation)
            params = {"subject": str(transfer.uuid), "out": out.absolute().as_uri()}
            under_way.enter_context(in_foreground(tasks.build, fonds=fonds, **params))
        try:
            building.build(transfer, None, out, progress)
        except Refused:
            drafting.reopen(transfer, None)  # so that the records can be mended
            raise
    return transfer


def _draft(fonds: Fonds, plan: drafting.Plan) -> Transfer:
    under_way = Transfer.objects.filter(fonds=fonds, year=plan.year, backup=plan.backup).unfinished()
    if away := under_way.filter(state__in=[TransferState.SENDING, *AWAY]).first():
        message = _("The transfer %(number)s of that year is with the repository. Enter its receipt first.")
        raise Refused(message % {"number": away.number})
    transfer = under_way.filter(profile=plan.profile).first()
    if transfer is None:
        return drafting.draft_transfer(fonds, None, plan)
    supersede(tasks.build, subject=str(transfer.uuid))
    with exclusive():
        building.abandon_build(transfer, _("Building was stopped."))
        if transfer.state != TransferState.DRAFT:
            drafting.reopen(transfer, None)
        drafting.replan(transfer, None, plan)
    return transfer
