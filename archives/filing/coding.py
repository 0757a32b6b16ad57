"""Archival codes for records that come without one, as Shenzhen's may."""

from collections.abc import Iterable, Sequence

import msgspec

from archives.core.models import Fonds
from archives.core.refusals import Refused
from archives.records import numbering
from archives.records.models import Batch, BatchPackage
from archives.schedules.filed_under import ItemFinder
from infopack.codes import parse_code, sort_key
from infopack.findings import Finding, Severity
from infopack.model import Description, Package
from infopack.profiles import get_profile
from infopack.report import RecordResult
from infopack.text import Text

NO_RETENTION = Text(
    "此件没有档号和保管期限，按归档范围层次号“{item}”在本全宗的保管期限表中也查不到，无法编号。"
    "请在元数据中填写保管期限，或先启用保管期限表",
    "The record has neither 档号 nor 保管期限, and 归档范围层次号 “{item}” leads to no retention in this "
    "fonds' schedule, so it cannot be given a code. Fill in 保管期限, or put the schedule in force first",
)
NO_CODE = Text("无法为此件编档号。{reason}", "The record cannot be given a code. {reason}")


def prepare_uncoded(batch: Batch, checked: Sequence[tuple[Package, RecordResult]]) -> None:
    """Take a missing retention from the schedule, and fail a record of which no code could be made."""
    profile = get_profile(batch.profile)
    uncoded = [pair for pair in checked if profile.coded_at_filing and not pair[0].description.code]
    if not uncoded:
        return
    finder, departments = ItemFinder(batch.fonds), _department_codes(batch.fonds)
    for package, result in uncoded:
        description = package.description
        if not description.retention and (item := finder.item(description)):
            description.retention = result.retention = item.retention
        problem = None if description.retention else NO_RETENTION.format(item=description.schedule_item)
        try:
            if not problem:
                numbering.first_code(batch.fonds, _place(description, departments))
        except Refused as refusal:
            problem = NO_CODE.format(reason=refusal)
        if problem and result.passed:
            result.findings.append(Finding(profile.code_rule, Severity.ERROR, package.name, problem))


def claim_codes(batch: Batch, rows: Iterable[BatchPackage]) -> dict[int, str]:
    """Codes by position in the batch, given out in the order of the records' dates and numbers."""
    if not get_profile(batch.profile).coded_at_filing:
        return {}
    departments = _department_codes(batch.fonds)
    waiting = sorted(
        (each.date, sort_key(each.document_number), row.position, _place(each, departments))
        for row in rows
        if not (each := row.package.description).code
    )
    places = {f"{batch.object_id}#{position}": place for *_order, position, place in waiting}
    codes = numbering.claim_codes(batch.fonds, places) if places else {}
    return {int(holder.rpartition("#")[2]): code for holder, code in codes.items()}


def give_code(row: BatchPackage, code: str) -> None:
    """In memory only: the row is saved when the batch is filed."""
    description = row.package.description
    description.code = row.code = row.result.code = code
    description.item_number = parse_code(code).item
    row.result_json = msgspec.json.encode(row.result).decode()


def release_codes(batch: Batch) -> None:
    numbering.release_codes([batch.object_id])


def _department_codes(fonds: Fonds) -> dict[str, str]:
    return dict(fonds.departments.values_list("name", "code")) | fonds.department_aliases


def _place(description: Description, departments: dict[str, str]) -> numbering.Place:
    """机构或问题 may hold a department's name, which is no part of a code."""
    department = description.department and departments.get(description.department, description.department)
    return numbering.Place(
        category=description.category,
        year=description.year,
        retention=description.retention,
        department=department if department.isascii() and department.isalnum() else "",
    )
