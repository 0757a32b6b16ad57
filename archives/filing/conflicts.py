"""The checks that need the holdings: the right fonds, no duplicates, and re-filings of what was filed."""

from collections.abc import Iterator, Sequence

from archives.core.models import Fonds
from archives.filing import refiling
from archives.records import numbering
from archives.records.holds import standing_holds
from archives.records.models import HoldKind, Record, RecordState
from infopack.findings import Finding, Severity
from infopack.model import Package
from infopack.profiles import get_profile
from infopack.report import RecordResult
from infopack.text import Text

Checked = tuple[Package, RecordResult]

OTHER_FONDS = Text(
    "{field}为“{found}”，而本批次要归入全宗 {fonds}。请改选全宗，或更正信息包。",
    "{field} is “{found}”, but the batch is for fonds {fonds}. "
    "Choose the other fonds, or correct the package.",
)
CODE_TOO_LONG = Text(
    "{field}长 {length} 个字符，最多 200 个。请更正档号。",
    "{field} has {length} characters; 200 is the most. Correct the code.",
)
ALREADY_FILED = Text(
    "{field} {code} 已于 {date} 归档，不能重复归档。"
    "如需补充或替换材料，请以嵌套结构重新归档；如是另一件文件，请另编档号。",
    "{field} {code} was filed on {date} and cannot be filed twice. To add or replace "
    "components, send a nested package; if this is another document, give it another code.",
)
CODE_TAKEN = Text(
    "{field} {code} 已于 {date} 归档，不能重复归档。如是另一件文件，请更正档号，或留空由系统编号。",
    "{field} {code} was filed on {date} and cannot be filed twice. If this is another document, correct its "
    "code, or leave it empty to have one given.",
)
OTHER_ORIGINAL = Text(
    "{field} {code} 已归档，但嵌套的原始信息包不是现存的最新版本。请从该档案页面下载原始信息包后重新组包。",
    "{field} {code} is filed, but the nested original is not the package last filed under it. "
    "Download that package from the record's page and nest it.",
)
CLOSED = Text(
    "{field} {code} 的档案正在移交或已销毁，不能重新归档。请联系档案员。",
    "The record with {field} {code} is in a transfer or destroyed, and cannot be filed again. "
    "Ask the records officer.",
)
SAME_DOCUMENT = Text(
    "{field}“{identifier}”和题名与已归档的 {code} 相同，属重复归档。请从批次中移除此件。",
    "{field} “{identifier}” and the title are those of the filed record {code}. "
    "Take this duplicate out of the batch.",
)
SAME_IDENTIFIER = Text(
    "{field}“{identifier}”已用于题名不同的 {code}。请核实两者不是同一件文件。",
    "{field} “{identifier}” is also that of {code}, which has another title. "
    "Make sure that they are different documents.",
)
CODE_CLAIMED = Text(
    "{field} {code} 已编给预归档中的另一件文件。请更正档号，或请档案员先为那件文件重新编号。",
    "{field} {code} was given to another document, in pre-filing. Correct the code, or ask the records "
    "officer to number that document again.",
)
REFILING_RULE = "REFILING-1"
NOT_TAKEN = Text(
    "重新归档时，以下内容保留档案的现状，不采用信息包的：{fields}。请档案员在批次页面核对。",
    "Filing again keeps the record's own, not the package's: {fields}. The officer sees both on the "
    "batch's page.",
)


def code_of(package: Package) -> str:
    return package.description.code or package.description.identifier


def filed_under(fonds: Fonds, packages: Sequence[Package]) -> dict[str, Record]:
    return {record.code: record for record in fonds.records.filter(code__in=[code_of(p) for p in packages])}


def find_conflicts(fonds: Fonds, profile_name: str, packages: Sequence[Package]) -> list[list[Finding]]:
    """The findings for each of a few hundred packages."""
    profile = get_profile(profile_name)
    by_code = filed_under(fonds, packages)
    identifiers = {package.description.identifier for package in packages} - {""}
    twins = (
        fonds.records.filter(identifier__in=identifiers)
        .order_by()
        .only("fonds", "identifier", "code", "title")
    )
    by_identifier = {record.identifier: record for record in twins}
    holders = numbering.holders_of(fonds, [code_of(package) for package in packages])

    def findings(package: Package) -> Iterator[Finding]:
        description, code = package.description, code_of(package)
        if description.fonds and description.fonds.upper() != fonds.code:
            message = OTHER_FONDS.format(field=profile.fonds_label, found=description.fonds, fonds=fonds.code)
            yield Finding(profile.code_rule, Severity.ERROR, package.name, message)
        if len(code) > 200:
            yield Finding(
                profile.code_rule,
                Severity.ERROR,
                package.name,
                CODE_TOO_LONG.format(field=profile.code_label, length=len(code)),
            )
        if record := by_code.get(code):
            if problem := CODE_TAKEN if profile.coded_at_filing else _why_not_refiled(package, record):
                message = problem.format(
                    field=profile.code_label, code=code, date=record.document.filed_at[:10]
                )
                yield Finding(profile.duplicate_rule, Severity.ERROR, package.name, message)
        elif code in holders and not _is_own_claim(holders[code], package):
            message = CODE_CLAIMED.format(field=profile.code_label, code=code)
            yield Finding(profile.duplicate_rule, Severity.ERROR, package.name, message)
        elif twin := by_identifier.get(description.identifier):
            same = twin.title == description.title
            message = (SAME_DOCUMENT if same else SAME_IDENTIFIER).format(
                field=profile.identifier_label, identifier=twin.identifier, code=twin.code
            )
            # Where codes come later, the identifier is all that tells one record from another.
            severity = Severity.ERROR if same or profile.coded_at_filing else Severity.WARNING
            yield Finding(profile.duplicate_rule, severity, package.name, message)

    return [list(findings(package)) for package in packages]


def warn_of_refilings(fonds: Fonds, checked: Sequence[Checked]) -> None:
    """Only the fields are named, since the sender may not be allowed to read the record's values."""
    sound = [(package, result) for package, result in checked if package.supersedes and result.passed]
    by_code = filed_under(fonds, [package for package, _result in sound])
    for package, result in sound:
        record = by_code.get(code_of(package))
        found = refiling.disagreements(record, package) if record else ()
        if fields := list(dict.fromkeys(each.field for each in found)):
            named = Text("、".join(field.zh for field in fields), ", ".join(field.en for field in fields))
            message = NOT_TAKEN.format(fields=named)
            result.findings.append(Finding(REFILING_RULE, Severity.WARNING, package.name, message))


def _is_own_claim(holder: str, package: Package) -> bool:
    """A pre-filed document's id is in its package's identifier. Other holders file by themselves."""
    kind, _colon, uuid = holder.rpartition(":")
    return not kind.endswith("prefiling") or uuid.replace("-", "").upper() in package.description.identifier


def _why_not_refiled(package: Package, record: Record) -> Text | None:
    """Article 15: a re-filing carries the package that was filed, so that no original is lost."""
    if not package.supersedes:
        return ALREADY_FILED
    frozen = standing_holds().filter(record=record, kind=HoldKind.TRANSFER).exists()
    if frozen or record.state == RecordState.DESTROYED:
        return CLOSED
    received = record.document.received
    if package.received[0].sha256 in {file.sha256 for file in received}:
        return ALREADY_FILED
    latest = {file.sha256 for file in received if file.version == received[-1].version}
    return None if latest & set(package.supersedes) else OTHER_ORIGINAL
