"""浙档发〔2018〕15号: a list and ZIPs with DBF catalogues, for transfer and for registered backup alike."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from infopack.checks.examiner import Examiner
from infopack.model import Manifest, Package, PackageFile
from infopack.options import Options
from infopack.profiles.base import Batch, Delivery, Match, Need, Parcel, Profile, Purpose, Reading
from infopack.profiles.dossiers.writing import pdf_parts
from infopack.profiles.zhejiang_2018 import batch_checks, demands, names, survey, writer  # noqa: F401
from infopack.profiles.zhejiang_2018.record_checks import read_parcel
from infopack.profiles.zhejiang_2018.rules import rule
from infopack.text import Text


class Zhejiang2018(Profile):
    name = "zhejiang-2018"
    title = Text(
        "浙江省接收进馆与登记备份数据包（2018）", "Zhejiang data packages for transfer and backup (2018)"
    )
    purpose = Purpose.TRANSFER
    rulebook = rule
    structure_rule = "ZD-3"
    duplicate_rule = code_rule = "ZD-5"
    scan_rule = "ZD-10"
    safety_rule = "ZD-11"
    carries_paper = True
    questions = demands.QUESTIONS

    def needs(self, package: Package) -> list[Need]:
        return list(demands.needs(package))

    def scans_to_bind(self, package: Package) -> list[PackageFile]:
        parts = pdf_parts(package) if names.data_type_of(package) == names.DIGITISED else []
        return [part.file for part in parts if part.file]

    def recognise(self, delivery: Delivery, options: Options) -> Match:
        return survey.recognise(delivery)

    def survey(self, delivery: Delivery, options: Options) -> Batch:
        return survey.survey(delivery, options)

    def read(self, parcel: Parcel, examiner: Examiner) -> Reading:
        return read_parcel(parcel, examiner)

    def write(self, packages: Iterable[Package], manifest: Manifest, out: Path, **options: Any) -> Path:
        """The option `package_bytes` is the size at which a new ZIP is begun."""
        return writer.write(packages, manifest, out, options.get("package_bytes", writer.PACKAGE_BYTES))


PROFILES = [Zhejiang2018()]
