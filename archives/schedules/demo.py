"""The starter schedule, taken through its review."""

from typing import Any

from archives.core.models import Role
from archives.schedules.drafting import create_draft, starter_entries
from archives.schedules.review import take_step


def seed(demo: Any) -> None:
    officer = demo.users[Role.OFFICER]
    schedule = create_draft(demo.fonds, officer, starter_entries())
    take_step(schedule, "submit", officer)
    take_step(schedule, "approve", demo.users[Role.AUTHORITY], "同意。")
    take_step(schedule, "put_in_force", officer)
