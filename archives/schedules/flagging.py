"""Warns of a package whose retention is shorter than the schedule allows. A warning stops no filing."""

from collections.abc import Sequence

from archives.core.models import Fonds
from archives.schedules.filed_under import ItemFinder
from archives.schedules.in_force import is_shorter
from archives.schedules.suggesting import Suggester
from infopack.findings import Finding, Severity
from infopack.model import Description, Package
from infopack.report import RecordResult
from infopack.retention import retention_label
from infopack.text import Text

RULE = "SCHEDULE-1"

_SHORTER = Text(
    "保管期限为{found}，短于保管期限表 {version} 第 {number} 条规定的{wanted}。请核对，必要时退回改正",
    "The retention ({found}) is shorter than item {number} of schedule {version} demands ({wanted}). "
    "Check it, and send the package back if it is wrong",
)
_PERHAPS_SHORTER = Text(
    "保管期限为{found}，但此件可能属于保管期限表 {version} 第 {number} 条（{wanted}）：{reason}。请核对",
    "The retention is {found}, but the record may belong under item {number} of schedule {version} "
    "({wanted}): {reason}. Check it",
)
_NOT_FILED = Text(
    "保管期限表 {version} 第 {number} 条属于不归档范围。请核对此件是否应当归档",
    "Item {number} of schedule {version} is not to be filed. Check whether this record should be",
)
_UNKNOWN = Text(
    "本全宗施行过的保管期限表中没有“{version} {number}”这一条，保管期限未能核对。请核对版本标识和条款号",
    "No schedule of this fonds has the item “{version} {number}”, so the retention was not checked. "
    "Check the version label and the item number",
)


def flag_packages(fonds: Fonds, checked: Sequence[tuple[Package, RecordResult]]) -> None:
    finder = ItemFinder(fonds)
    if finder.in_force is None:
        return
    suggester = Suggester(fonds)
    for package, result in checked:
        if message := _fault(package.description, finder, suggester):
            result.findings.append(Finding(RULE, Severity.WARNING, package.name, message))


def _fault(description: Description, finder: ItemFinder, suggester: Suggester) -> Text | None:
    item, wording, reason = finder.item(description), _SHORTER, Text("", "")
    if item is None and description.schedule_item:
        return _UNKNOWN.format(version=description.schedule_version, number=description.schedule_item)
    item = item and (finder.successor(item) or item)
    if item and not item.filed:
        return _NOT_FILED.format(version=item.version, number=item.number)
    if item is None and (suggestion := suggester.clear_favourite(description.title)):
        item, wording, reason = suggestion.item, _PERHAPS_SHORTER, suggestion.reason
    if item is None or not is_shorter(description.retention, item.retention):
        return None
    found = retention_label(description.retention)
    return wording.format(
        found=found, wanted=item.period, version=item.version, number=item.number, reason=reason
    )
