"""The neutral package model, which every profile reads into and writes out of.

Values are in normal form: dates and times are ISO 8601 text (`1998-05` where the day is unknown; times
are Asia/Shanghai, without an offset), a retention is `Y`, `D` and the years, `长期` or `短期`, and a value
that is absent or could not be read is empty. The store keeps these structures as JSON, so a field is
never renamed or removed, and a new one has a default.
"""

from enum import StrEnum

from msgspec import Struct, field

from infopack.formats.facts import FileFacts
from infopack.sources import Source


class Direction(StrEnum):
    OUTGOING = "outgoing"
    INCOMING = "incoming"


class ComponentRole(StrEnum):
    FINAL = "final"  # 版式文件, 正本
    RECEIVED = "received"  # 电子收文件
    DRAFT = "draft"  # 签发稿, 定稿
    REVISION = "revision"  # 过程稿
    HANDLING = "handling"  # 拟办单, 承办单, 处理表
    ATTACHMENT = "attachment"  # 附件
    DIGITISED = "digitised"  # 数字化副本
    MATERIAL = "material"  # a material of a government-service case


class Collection(StrEnum):
    """How a component was collected (收取方式)."""

    ELECTRONIC = "electronic"
    PAPER = "paper"
    MISSING = "missing"
    SUPPLIED_LATER = "supplied_later"


# As every dialect spells them.
DIRECTIONS = {"发文": Direction.OUTGOING, "收文": Direction.INCOMING}
COLLECTIONS = {
    "电子收取": Collection.ELECTRONIC,
    "纸质收取": Collection.PAPER,
    "未收取": Collection.MISSING,
    "归档后补充": Collection.SUPPLIED_LATER,
}
SPELLINGS = {value: name for name, value in (*DIRECTIONS.items(), *COLLECTIONS.items())}


class ExtraField(Struct, kw_only=True, omit_defaults=True):
    """A field of some dialect that the model has no name for. It is kept, shown and written back."""

    key: str
    value: str
    label: str = ""
    personal: bool = False


class Description(Struct, kw_only=True, omit_defaults=True):
    """A record's descriptive metadata."""

    code: str = ""  # 档号; empty until one is assigned
    former_code: str = ""  # 原档号: the office's own code, where a transfer carries the repository's
    identifier: str = ""  # the sender's own: 电子文件号, 公文标识, 办件编号
    fonds: str = ""  # 全宗号
    office: str = ""  # 立档单位名称
    category: str = ""  # 门类代码, such as WS
    year: int | None = None
    retention: str = ""
    department: str = ""  # 机构(问题), as in the code
    item_number: str = ""  # 件号
    title: str = ""
    document_number: str = ""
    author: str = ""  # 责任者
    date: str = ""
    direction: Direction | None = None
    addressees: str = ""  # 主送
    copied_to: str = ""  # 抄送
    secrecy: str = ""  # 密级
    attachments: str = ""  # 附件
    note: str = ""
    pages: int | None = None
    paper_code: str = ""  # 纸质文件参见号
    schedule_version: str = ""
    schedule_item: str = ""
    handed_over_by: str = ""
    handed_over_at: str = ""
    received_by: str = ""
    received_at: str = ""
    extra: list[ExtraField] = []
    volume: str = ""  # the code of its volume or group, in which items stand in the order of their codes
    page_number: str = ""  # 页号 in the volume: the first page or, as for the last item, a range


class VolumeDescription(Struct, kw_only=True, omit_defaults=True):
    """A volume (案卷), or a group of photographs. Its dates and counts follow from its items."""

    code: str
    title: str = ""
    category: str = ""
    year: int | None = None
    retention: str = ""
    department: str = ""
    author: str = ""  # 立卷单位
    secrecy: str = ""
    note: str = ""
    # 卷内备考表
    remarks: str = ""  # 本卷情况说明
    compiled_by: str = ""  # 立卷人
    checked_by: str = ""  # 检查人
    compiled_on: str = ""
    extra: list[ExtraField] = []


class ProcessStep(Struct, kw_only=True, omit_defaults=True):
    action: str = ""
    person: str = ""
    department: str = ""
    time: str = ""
    opinion: str = ""
    extra: list[ExtraField] = []


class PackageFile(Struct, kw_only=True, omit_defaults=True):
    """A file that came with a package. A reader fills in everything; a writer needs `name` and `source`."""

    name: str
    source: Source | None = None
    path: str = ""  # inside the package, for findings; never used on a file system
    size: int = 0
    sha256: str = ""
    created: str = ""
    modified: str = ""
    facts: FileFacts | None = None


class Component(Struct, kw_only=True, omit_defaults=True):
    """One part of a record. A part kept on paper or missing has no file."""

    name: str
    role: ComponentRole
    collection: Collection = Collection.ELECTRONIC
    reason: str = ""  # why it is missing or came late
    file: PackageFile | None = None
    converted: PackageFile | None = None  # the file in a format that a repository demands, beside it
    extra: list[ExtraField] = []


class Package(Struct, kw_only=True, omit_defaults=True):
    """One record as it travels."""

    name: str = ""  # of its ZIP or folder in the batch
    description: Description = field(default_factory=Description)
    components: list[Component] = []
    process: list[ProcessStep] = []
    # The bytes as they arrived: the ZIP first and then any verification files beside it or, in a dialect
    # of folders, every file of the record's folder. Each component's source is one of these or lies in one.
    received: list[PackageFile] = []
    # SHA-256 of each original package nested in a re-filing, the latest first.
    supersedes: list[str] = []
    # What travels with a record without being its content: receipts, history, verification files.
    evidence: list[PackageFile] = []
    volume: VolumeDescription | None = None  # the one that the description names
    volume_items: int = 0  # how many items that volume has in all, if the sender says
    scheme: str = ""  # its category with the fields, as the JSON of a `Category`
    scans_pdf: PackageFile | None = None  # all its scans as one document, with their text if it was read

    @property
    def files(self) -> list[PackageFile]:
        return [component.file for component in self.components if component.file]

    @property
    def has_gap(self) -> bool:
        return any(component.collection is Collection.MISSING for component in self.components)


class Manifest(Struct, kw_only=True, omit_defaults=True):
    """What a sender says about a whole batch."""

    fonds: str = ""
    office: str = ""
    number: str = ""  # 批次号
    date: str = ""
    note: str = ""
    extra: list[ExtraField] = []
    files: list[PackageFile] = []  # the manifest itself, and other files that belong to no one package
