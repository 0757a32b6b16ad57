"""赣档馆字〔2020〕9号: the two layouts of its annex 2, and the 15 checks of its annex 4."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from infopack.checks.examiner import Examiner
from infopack.model import Description, Manifest, Package, PackageFile
from infopack.options import Options
from infopack.profiles.base import Batch, Delivery, Match, Need, Parcel, Profile, Purpose, Reading
from infopack.profiles.dossiers.writing import pdf_parts
from infopack.profiles.jiangxi_2020 import (  # noqa: F401 (the checks register themselves)
    batch_checks,
    born_digital,
    codes,
    content_checks,
    demands,
    digitised,
    metadata_checks,
)
from infopack.profiles.jiangxi_2020.reader import read_parcel
from infopack.profiles.jiangxi_2020.rules import rule
from infopack.retention import PERMANENT
from infopack.text import Text


class _Jiangxi(Profile):
    purpose = Purpose.TRANSFER
    rulebook = rule
    duplicate_rule = code_rule = "JX-1"
    structure_rule = "JX-4"
    safety_rule = "JX-6"
    scan_rule = "JX-7"
    code_label = Text("档号", "档号 (archival code)")
    identifier_label = Text("电子文件号", "电子文件号 (identifier)")
    fonds_label = Text("全宗号", "全宗号 (fonds)")
    retentions = (PERMANENT, "D30")  # article 5
    categories = frozenset({*codes.PATTERNS, "KJ·JJ", "KJ·KY", "KJ·SB"})

    def code_in_transfer(self, description: Description, department_number: int) -> str:
        return codes.jiangxi_code(description, department_number)

    def read(self, parcel: Parcel, examiner: Examiner) -> Reading:
        return read_parcel(parcel, examiner)


class Jiangxi2020(_Jiangxi):
    name = "jiangxi-2020"
    title = Text("江西省原生电子档案移交数据包（2020）", "Jiangxi transfer of born-digital records (2020)")

    def needs(self, package: Package) -> list[Need]:
        return list(demands.needs(package, digitised=False))

    def recognise(self, delivery: Delivery, options: Options) -> Match:
        return born_digital.recognise(delivery)

    def survey(self, delivery: Delivery, options: Options) -> Batch:
        return born_digital.survey(delivery, options)

    def write(self, packages: Iterable[Package], manifest: Manifest, out: Path, **options: Any) -> Path:
        return born_digital.write(packages, manifest, out)


class Jiangxi2020Digitised(_Jiangxi):
    name = "jiangxi-2020-digitised"
    title = Text("江西省传统载体档案数字副本（2020）", "Jiangxi transfer of digitised records (2020)")
    carries_paper = True

    def needs(self, package: Package) -> list[Need]:
        return list(demands.needs(package, digitised=True))

    def scans_to_bind(self, package: Package) -> list[PackageFile]:
        parts = [] if codes.category_of(package.description) in demands.MEDIA else pdf_parts(package)
        return [part.file for part in parts if part.file]

    def recognise(self, delivery: Delivery, options: Options) -> Match:
        return digitised.recognise(delivery)

    def survey(self, delivery: Delivery, options: Options) -> Batch:
        return digitised.survey(delivery, options)

    def write(self, packages: Iterable[Package], manifest: Manifest, out: Path, **options: Any) -> Path:
        return digitised.write(packages, manifest, out)


PROFILES = [Jiangxi2020(), Jiangxi2020Digitised()]
