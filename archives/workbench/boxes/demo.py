"""The demonstration's volumes, in boxes on a shelf."""

from typing import Any

from archives.core.models import Role
from archives.workbench.boxes import packing


def seed(demo: Any) -> None:
    officer = demo.users[Role.OFFICER]
    packing.pack_volumes(demo.fonds.volumes.filter(placement=None, items__placement=None).distinct(), officer)
    packing.shelve(demo.fonds.boxes.all(), officer, "一号库房", "1", "2")
