"""An arrival from its check to its end, decided by the checks alone, as with `lantai accept_transfer`."""

from archives.core.store.durability import remove_tree
from transfers.grades import Grade
from transfers.models import Arrival, ArrivalState
from transfers.repository import deciding, intake, senders


def conclude_and_file(
    arrival: Arrival, progress: intake.Progress, *, repository: str, carrier: str, attestation: str
) -> Arrival:
    """Follows `take_in`, and is safe to repeat. Returns the arrival that this one repeats, or else itself."""
    if arrival.state == ArrivalState.REPEATED:
        remove_tree(arrival.folder)
    arrival = intake.first_of(arrival)
    if arrival.state == ArrivalState.CHECKED and (report := arrival.report()):
        has_warnings = any(report.all_findings())
        decision = deciding.Decision(
            conclusion=(Grade.ADEQUATE if has_warnings else Grade.PASS) if report.passed else Grade.FAIL,
            repository=repository or senders.repository_name(),
            carrier=Grade(carrier) if carrier else None,
            scan_attestation=attestation,
        )
        deciding.conclude(arrival, None, decision)
    deciding.file_arrival(arrival, progress)
    return arrival
