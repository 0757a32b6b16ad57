"""A schedule as a workbook that imports again, and as the form that goes to the archives authority."""

import io
from datetime import datetime

from archives.core.models import User
from archives.schedules import events
from archives.schedules.models import Schedule, State
from infopack.tables import TableColumn, write_table
from infopack.tables.schedule_columns import join_list
from pagekit.printing import render_pdf

FORMATS = ("pdf", "xlsx")
_COLUMNS = (
    TableColumn("序号", width=10),
    TableColumn("归档范围", width=70),
    TableColumn("保管期限", width=12),
    TableColumn("门类", width=8),
    TableColumn("类别", width=14),
    TableColumn("关键词", width=30),
    TableColumn("必备组件", width=24),
    TableColumn("备注", width=30),
)
_STANDING = {
    State.DRAFT: "草稿",
    State.RETURNED: "草稿（已退回）",
    State.SUBMITTED: "送审稿",
    State.APPROVED: "已审核，尚未施行",
    State.IN_FORCE: "施行中",
    State.SUPERSEDED: "已停止施行",
}


def export_schedule(schedule: Schedule, format: str, actor: User | None) -> bytes:
    data = _pdf(schedule) if format == "pdf" else _workbook(schedule)
    detail = {"version": schedule.label, "format": format}
    events.EXPORTED.write(actor, fonds=schedule.fonds, subject=schedule.object_id, detail=detail)
    return data


def _workbook(schedule: Schedule) -> bytes:
    rows = (
        [
            item.number,
            item.text,
            item.period.zh,
            item.category,
            item.class_name,
            join_list(item.keywords),
            join_list(item.components),
            item.note,
        ]
        for item in schedule.items.all()
    )
    stream = io.BytesIO()
    write_table("xlsx", stream, _COLUMNS, rows)
    return stream.getvalue()


def _pdf(schedule: Schedule) -> bytes:
    context = {
        "title": schedule.title,
        "schedule": schedule,
        "items": schedule.items.all(),
        "standing": _STANDING[State(schedule.state)],
    }
    for action in ("submit", "approve") if schedule.state != State.DRAFT else ():
        if step := schedule.last_step(action):
            context[action] = step | {"day": datetime.fromisoformat(step["at"]).date()}
    return render_pdf("schedules/print.html", context)
