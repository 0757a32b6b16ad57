"""Applications in the demonstration: one approved, one waiting, and one that an officer must resolve."""

from access.applications import applying, deciding
from access.permissions.levels import review
from archives.filing.demo import Demo
from archives.models import Level, Role


def seed(demo: Demo) -> None:
    requester, officer = demo.users[Role.REQUESTER], demo.users[Role.OFFICER]
    records = list(demo.fonds.records.visible_to(requester).order_by("-year", "sort_key")[:6])
    review(records[4:], officer, "已主动公开的文件。", level=Level.OPEN, withhold_working_papers=True)
    approved = applying.apply(requester, records[:2], purpose="编写年度大事记。", mode="view", days=30)
    deciding.approve(approved, demo.users[Role.APPROVER], comment="同意在线阅览。")
    applying.apply(
        requester, records[2:4], purpose="办理审计整改，需要原文作为依据。", mode="download", days=7
    )
    applying.apply(
        requester, wanted="近三年有关库房安全检查的通知。", purpose="起草检查方案。", mode="view", days=7
    )
