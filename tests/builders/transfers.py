"""Records that need no conversion, and transfers of them."""

import random

from infopack.model import ComponentRole
from tests.builders.files import pdf_bytes
from tests.builders.holdings import component, package
from transfers.grades import Grade
from transfers.office.drafting import Plan
from transfers.one_step import build_at_once
from transfers.repository import deciding, intake


def pdf_record(number=1, *, padding=0, **description):
    """`padding` adds an attachment of that many bytes."""
    record = package(number, **description)
    code = record.description.code
    roles = {"签发稿": ComponentRole.DRAFT, "正文": ComponentRole.FINAL, "拟办单": ComponentRole.HANDLING}
    record.components = [
        component(f"{name}.pdf", role, pdf_bytes(f"{name} {code}")) for name, role in roles.items()
    ]
    if padding:
        text = random.Random(code).randbytes(padding // 2).hex().encode()
        record.components.append(component("附表.txt", ComponentRole.ATTACHMENT, text))
    return record


def built(fonds, out, year=2014, profile="jiangxi-2020", **plan):
    return build_at_once(fonds, Plan(year=year, profile=profile, **plan), out, "示例杀毒软件，未发现病毒")


def taken_in(path, fonds=None):
    arrival = intake.arrive_from(path, None, fonds)
    intake.take_in(arrival)
    return arrival


def concluded(arrival, conclusion=Grade.PASS, **particulars):
    decision = deciding.Decision(
        conclusion=conclusion, repository="示例省档案馆", scan_attestation="已查杀", **particulars
    )
    deciding.conclude(arrival, None, decision)
    deciding.file_arrival(arrival)
    return arrival
