"""Pre-filed documents and a small schedule in force, made through the product's own steps."""

from datetime import date

from archives.schedules.drafting import create_draft
from archives.schedules.review import take_step
from archives.workbench.prefiling import entering
from archives.workbench.prefiling.components import slots_of
from archives.workbench.prefiling.models import Document
from infopack.model import ProcessStep
from infopack.tables.schedule import ScheduleEntry
from tests.builders.files import html_bytes

STEP = ProcessStep(
    action="签收", person="张三", department="办公室", time="2024-03-01T09:00:00", opinion="阅"
)


def schedule_in_force(fonds, entries=None):
    entries = entries or [
        ScheduleEntry(number="1", text="业务文件"),
        ScheduleEntry(number="1.1", text="检查工作", retention="D30", keywords=["安全检查", "培训"]),
        ScheduleEntry(
            number="1.2", text="合同", retention="D15", keywords=["合同"], components=["正文", "审批表"]
        ),
        ScheduleEntry(number="2", text="征求意见稿", filed=False, keywords=["征求意见"]),
    ]
    schedule = create_draft(fonds, None, entries)
    for action in ("submit", "approve", "put_in_force"):
        take_step(schedule, action, None)
    return schedule


def add(document, user, key, name="文件.html", data=None):
    slot = next(slot for slot in slots_of(document) if slot.key == key)
    entering.add_files(document, user, slot, [(name, [data or html_bytes(key)])])


def complete_document(fonds, user, title="关于开展安全检查的通知", day=1, hand_over=True, **values):
    document = Document(fonds=fonds, direction="incoming", **values)
    entering.enter(document, user, slots_of(document)[0])
    entering.describe(
        document, user, {"title": title, "author": "示例厅", "date": date(2024, 3, day), "year": 2024}
    )
    entering.set_process(document, user, [STEP])
    for slot in slots_of(document):
        if slot.required:
            add(document, user, slot.key)
    if hand_over:
        entering.hand_over([document], user)
    return document
