"""A plan that awaits its approval. Converting is left to whoever tries the demonstration."""

from archives.core.models import Role
from archives.filing.demo import Demo
from archives.keeping.conversion.planning import make_plan
from infopack.converting import Target


def seed(demo: Demo) -> None:
    reason = "网页格式的办理单显示效果随浏览器变化，转换为 PDF/A 长期保存。"
    make_plan(demo.fonds, demo.users[Role.OFFICER], Target.PDF, ["html"], reason, year=demo.this_year - 2)
