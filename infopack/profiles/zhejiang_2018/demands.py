"""What a record must have to go into a data package, and what is asked once a transfer."""

from collections.abc import Iterator

from infopack.model import Package
from infopack.profiles.base import VOLUME_FIELD, Need, Question
from infopack.profiles.dossiers import volume_catalogues
from infopack.profiles.dossiers.writing import format_of, pdf_parts
from infopack.profiles.zhejiang_2018 import names, scans
from infopack.text import Text

VOLUME_TITLE = "案卷题名"
PURPOSE = Question(
    key="purpose", label=Text("报送类别", "Purpose"), choices=("接收进馆", "登记备份"), default="接收进馆"
)
KIND = Question(
    key="馆编档案类型", label=Text("馆编档案类型", "The repository's name for this kind of holdings")
)
PERSON = Question(key="移交人", label=Text("移交人", "Handed over by"))
QUESTIONS = (PURPOSE, KIND, PERSON)

_REQUIRED = {"code": "档号", "title": "题名", "retention": "保管期限"}
_EMPTY = Text(
    "{field}为空，目录中必须有此项，请补填", "{field} is empty, and the catalogue needs it; fill it in"
)
_UNBOUND = Text(
    "档号像是卷内文件，但此件未归入案卷，将按一文一件移交。请先归入案卷",
    "The code looks like an item's in a volume, but the record is in none, and will go as a single "
    "document. Link it into its volume first",
)
_NO_IMAGES = Text(
    "数字化成果应有 TIF 原图（第六条），而此件没有图像文件。请挂接扫描原图",
    "A digitised record needs its master images as TIF (article 6), and this one has none. Attach the scans",
)
_NO_PDF = Text(
    "原图“{name}”应转成 PDF（第六条）。请先转换",
    "The image “{name}” must also be a PDF (article 6). Convert it",
)


def needs(package: Package) -> Iterator[Need]:
    description = package.description
    for attribute, label in _REQUIRED.items():
        if not getattr(description, attribute):
            yield Need(message=_EMPTY.format(field=label), field=attribute, label=label)
    yield from volume_catalogues.needs(package)
    if not description.volume and names.seems_bound(description.code):
        yield Need(message=_UNBOUND, field=VOLUME_FIELD, blocks=False)
    if not package.files or names.data_type_of(package) != names.DIGITISED:
        return
    if not scans.images_of(package):
        yield Need(message=_NO_IMAGES)
    for part in () if package.scans_pdf else pdf_parts(package):
        if part.file and format_of(part.file) != "pdf" and not part.converted:
            yield Need(message=_NO_PDF.format(name=part.file.name), convert=part.file.sha256)
