"""The four printed papers of a transfer. Both sides print them from the signed cover and receipt."""

from collections.abc import Iterable
from typing import Any

from infopack.categories import category_name
from infopack.profiles import get_profile
from infopack.report import Report
from infopack.retention import retention_label
from pagekit.printing import render_pdf
from transfers.carriers.cover import Cover
from transfers.carriers.kinds import Carrier, is_disc
from transfers.catalogue import Listed, recorded_rows
from transfers.checking import findings_by_rule
from transfers.grades import Grade, Grades, grade_of_row
from transfers.models import Arrival, Transfer
from transfers.models.handover import Handover
from transfers.receipts import Receipt
from transfers.signing import read_signed

FORM, CATALOGUE, REPORT, LABELS = (
    "电子档案移交与接收登记表",
    "电子档案移交目录",
    "电子档案检测报告",
    "载体标签",
)
# For a cover that names none.
# Each row of a form, with the grades that it stands for.
_JIANGXI_ROWS = {
    "载体外观检验": ["carrier"],
    "病毒检验": ["virus"],
    "真实性检验": ["authenticity"],
    "可靠性检验": ["reliability"],
    "完整性检验": ["completeness"],
    "可用性检验": ["usability", "sampling"],
}
_NATIONAL_ROWS = {
    "准确性检验": ["authenticity"],
    "完整性检验": ["completeness"],
    "可用性检验": ["usability", "sampling"],
    "安全性检验": ["security", "reliability", "virus"],
    "载体外观检验": ["carrier"],
}


def registration_form(subject: Handover) -> bytes:
    """Annex 3 of the Jiangxi measures for their profiles, and the national measures' form for the others."""
    cover, receipt = _cover(subject), subject.receipt
    is_jiangxi = cover.profile.startswith("jiangxi")
    # A handover counts for nothing once it is noted as lost, or the transfer is built again.
    steps = (step for step in reversed(subject.history) if step["action"] in ("deliver", "halt", "pass"))
    last = subject.last_step("verify") or next(steps, {})
    handed = last if last.get("action") in ("deliver", "verify") else {}
    office = cover.grades | ({"carrier": Grade(handed["note"])} if handed.get("note") in Grade.values else {})

    def results(keys: list[str]) -> list[Grade | None]:
        sides: list[Grades] = [office, receipt.grades if receipt else {}]
        return [grade_of_row(side, keys) for side in sides]

    context = _about(cover, FORM) | {
        "receipt": receipt,
        "signer": read_signed(subject.receipt_json.encode(), Receipt)[1] if receipt else "",
        "handed_on": handed.get("at", "")[:10],
        "rows": [
            (row, results(keys)) for row, keys in (_JIANGXI_ROWS if is_jiangxi else _NATIONAL_ROWS).items()
        ],
        "grades": list(Grade),
        "knows_carriers": not isinstance(subject, Arrival) or subject.signer,
        "volume_count": cover.bound_volumes,
    }
    return render_pdf(f"transfers/print/form_{'jiangxi' if is_jiangxi else 'national'}.html", context)


def catalogue(subject: Transfer | Arrival, entries: Iterable[Listed] | None = None) -> bytes:
    listed = recorded_rows(subject) if entries is None else [entry.row() for entry in entries]
    rows = [
        (row, retention_label(row.retention).zh, row.date and row.date.replace("-", "").ljust(8, "0"))
        for row in listed
    ]
    return render_pdf("transfers/print/catalogue.html", _about(_cover(subject), CATALOGUE) | {"rows": rows})


def check_report(subject: Handover, report: Report, checker: str) -> bytes:
    context = {
        "title": REPORT,
        "subject": subject,
        "office": cover.office if (cover := subject.cover) else None,
        "checker": checker,
        "profile": get_profile(report.profile),
        "report": report,
        "failed": sum(not result.passed for result in report.records),
        "outcomes": findings_by_rule(report),
    }
    return render_pdf("transfers/print/report.html", context)


def labels(subject: Handover) -> bytes:
    """Annex 1: one for the box of each copy of each carrier, at the size that it gives."""
    cover = _cover(subject)
    boxes = [
        {"share": share, "copy": copy, "gigabytes": _gigabytes(share.size)}
        for share in cover.shares
        for copy in range(1, cover.copies + 1)
    ]
    return render_pdf(
        "transfers/print/labels.html",
        _about(cover, LABELS) | {"boxes": boxes, "disc": is_disc(cover.carrier)},
    )


def _cover(subject: Handover) -> Cover:
    cover = subject.cover
    assert cover
    return cover


def _gigabytes(size: int) -> str:
    """Three decimals, and never nothing."""
    return f"{max(size / 2**30, 0.001):.3f}"


def _about(cover: Cover, title: str) -> dict[str, Any]:
    named = ((code, cover.category_names.get(code) or category_name(code).zh) for code in cover.categories)
    names = (code if name == code else f"{name}（{code}）" for code, name in named)
    return {
        "title": title,
        "cover": cover,
        "profile": get_profile(cover.profile),
        "categories": "、".join(names),
        "gigabytes": _gigabytes(cover.size),
        "carrier": Carrier(cover.carrier),
    }
