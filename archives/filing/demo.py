"""The demonstration's office, and its first records. Other apps add to it in their own `demo.py`."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from django.utils import timezone

from archives.core import offices
from archives.core.models import Fonds, Role, User
from archives.filing import checking, deciding, receiving, storing
from archives.records.models import Channel, Record
from infopack.model import Manifest, Package
from infopack.profiles import get_profile
from infopack.samples import sample_packages

FONDS_CODE = "J183"
OFFICE_NAME = "示例省档案事务局"
_DEPARTMENTS = {
    "BGS": "办公室",
    "CWC": "财务处",
    "FGC": "法规处",
    "RSC": "人事处",
    "XXC": "信息处",
    "YWC": "业务处",
}


@dataclass(frozen=True)
class Demo:
    fonds: Fonds
    users: dict[str, User]  # by role
    this_year: int

    def file(self, packages: Iterable[Package], number: str) -> list[Record]:
        """Send packages through the real pipeline, from the clerk to the officer's registration."""
        clerk, officer = self.users[Role.CLERK], self.users[Role.OFFICER]
        today = timezone.localdate().isoformat()
        manifest = Manifest(fonds=self.fonds.code, office=self.fonds.name, number=number, date=today)
        with tempfile.TemporaryDirectory() as folder:
            path = get_profile("zhejiang-2019").write(packages, manifest, Path(folder, number))
            batch = receiving.receive_path(self.fonds, path, clerk, Channel.API)
            checking.check_batch(batch, jobs=1)
            deciding.accept_batch(batch, officer, "演示数据由本系统生成，未经杀毒软件扫描。")
            storing.file_batch(batch)
        deciding.register_batch(
            batch, officer, deciding.Registration(handed_over_by=clerk.name, received_by=officer.name)
        )
        return list(Record.objects.filter(batch_uuid=batch.uuid))


def seed(demo: Demo) -> None:
    """Recent years, one that is due for transfer, and one whose ten-year records have expired."""
    offices.update_fonds(demo.fonds, demo.users[Role.OFFICER], departments=_DEPARTMENTS)
    for years_ago, count in ((12, 10), (5, 10), (2, 12), (1, 16)):
        year = demo.this_year - years_ago
        packages = sample_packages(
            count, fonds=demo.fonds.code, office=demo.fonds.name, year=year, seed=year, embed_fonts=True
        )
        demo.file(packages, f"{year + 1}0615001")
