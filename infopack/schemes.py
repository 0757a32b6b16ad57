"""What makes a category sound, and a scheme of categories as a file."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import msgspec

from infopack.categories import Category, Field, FieldType, plain
from infopack.code_patterns import code_pattern
from infopack.formats.catalogue import FORMATS, Family
from infopack.text import InputError, Text

MOST_FIELDS, LONGEST_NAME, LONGEST_VALUE, LARGEST_FILE = 60, 40, 10_000, 2_000_000
_KIND = "lantai-categories"
# The columns that every record has, and the extra fields in which packages carry them.
_TAKEN = (
    "档号 题名 文号 文件编号 责任者 日期 保管期限 年度 全宗号 门类 门类代码 件号 页数 页号 密级 备注 附注 "
    "主送 抄送 附件 案卷档号 案卷题名 原档号 原件号 原机构或问题 移交档号 文件页数 保管期限表版本 "
    "保管期限表条款 移交时利用级别 归档门类 归档案卷"
)
RESERVED_NAMES = frozenset(_TAKEN.split())
_STANDS_FOR = {"": set(FieldType), "author": {FieldType.TEXT, FieldType.LIST}, "date": {FieldType.DATE}}

_CODE = Text(
    "门类代码“{found}”应为两个大写字母，可再用 · 接下级代码，如 HT 或 ZY·JC",
    "The code “{found}” must be two capital letters, and any subdivision after ·, such as HT or ZY·JC",
)
_NAME = Text(
    "名称“{found}”应为 1 至 40 个可见字符", "The name “{found}” must have 1 to 40 visible characters"
)
_TWICE = Text("“{found}”出现了两次，请只保留一个或改名", "“{found}” occurs twice; keep one, or rename it")
_RESERVED = Text(
    "每件档案都已有“{found}”，请给字段另起名称",
    "Every record has “{found}” already; give the field another name",
)
_NO_CHOICES = Text("列表字段“{found}”没有可选值，请至少填一个", "The list “{found}” has no choices; give one")
_LENGTH = Text("“{found}”的长度应在 1 至 10000 之间", "The length of “{found}” must be from 1 to 10000")
_CANNOT_STAND = Text(
    "“{found}”不能这样代替：代替责任者须为文本或列表，代替日期须为日期，且都不能是个人信息",
    "“{found}” cannot stand for that: an author is text or a list, a date is a date, and neither is personal",
)
_ARRANGEMENT = Text(
    "档号结构 {found} 与整理方式不符：按卷整理须有 {{案卷号}}，按件整理则不能有",
    "The pattern {found} does not fit the arrangement: it has {{案卷号}} if, and only if, that is by volume",
)
_FORMAT = Text("“{found}”不是可以归档的格式，请删去", "“{found}” is no format that can be filed; remove it")
_TOO_MANY = Text("字段有 {found} 个，最多 60 个", "There are {found} fields; 60 is the most")
_IN = Text("{place}：{problem}", "{place}: {problem}")
_NO_SCHEME = Text(
    "不是兰台导出的门类方案（{found}）。请在“档案门类”页面导出后再导入",
    "This is no scheme that Lantai exported ({found}). Export one on the page Categories",
)


class _File(msgspec.Struct):
    kind: str
    categories: list[Category]


def require_sound(category: Category) -> None:
    """Raises InputError for the first thing that is wrong."""
    for text, found in _faults(category):
        raise InputError(text.format(found=found))


def _faults(category: Category) -> Iterator[tuple[Text, object]]:
    if not re.fullmatch(r"[A-Z]{2}(?:·[A-Z0-9]{1,8}){0,3}", category.code):
        yield _CODE, category.code[:40]
    names = (category.name, category.english or category.name)
    yield from ((_NAME, name[:60]) for name in names if not _is_name(name))
    if (
        category.code_pattern
        and ("volume" in code_pattern(category.code_pattern).parts) != category.by_volume
    ):
        yield _ARRANGEMENT, category.code_pattern
    for name in category.formats:
        if name not in FORMATS or FORMATS[name].family in (Family.PROGRAM, Family.UNKNOWN):
            yield _FORMAT, name
    if len(category.fields) > MOST_FIELDS:
        yield _TOO_MANY, len(category.fields)
    for field in category.fields:
        yield from _faults_of(field)
    yield from _doubles(field.label for field in category.fields)
    yield from _doubles(field.key for field in (*category.fields, *category.removed_fields))
    standing = {"author": "责任者", "date": "日期"}
    yield from _doubles(standing[field.stands_for] for field in category.fields if field.stands_for)


def _faults_of(field: Field) -> Iterator[tuple[Text, object]]:
    for name in (field.label, field.key):
        if not _is_name(name):
            yield _NAME, name[:60]
        if plain(name) in RESERVED_NAMES and not field.stands_for:
            yield _RESERVED, name
    if field.type is FieldType.LIST and not (field.choices and all(map(plain, field.choices))):
        yield _NO_CHOICES, field.label
    yield from _doubles(field.choices)
    if field.length is not None and not 0 < field.length <= LONGEST_VALUE:
        yield _LENGTH, field.label
    if field.type not in _STANDS_FOR.get(field.stands_for, ()) or (field.stands_for and field.personal):
        yield _CANNOT_STAND, field.label


def _is_name(text: str) -> bool:
    return bool(text.strip()) and len(text) <= LONGEST_NAME and text.isprintable()


def _doubles(names: Iterable[str]) -> Iterator[tuple[Text, object]]:
    return ((_TWICE, name) for name, count in Counter(map(plain, names)).items() if count > 1)


def write_scheme(scheme: Iterable[Category]) -> bytes:
    return msgspec.json.format(msgspec.json.encode(_File(_KIND, list(scheme)))) + b"\n"


def read_scheme(data: bytes, name: str) -> list[Category]:
    """Raises InputError, which names the file and the category."""
    place = name
    try:
        categories = _decode(data)
        for category in categories:
            place = f"{name}，{category.name[:40]}"
            require_sound(category)
        for text, found in _doubles(category.code for category in categories):
            raise InputError(text.format(found=str(found).upper()))
    except InputError as error:
        raise InputError(_IN.format(place=place, problem=error.text)) from None
    return categories


def _decode(data: bytes) -> list[Category]:
    if len(data) > LARGEST_FILE:
        raise InputError(_NO_SCHEME.format(found="> 2 MB"))
    try:
        file = msgspec.json.decode(data.removeprefix(b"\xef\xbb\xbf"), type=_File)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(_NO_SCHEME.format(found=error)) from None
    if file.kind != _KIND:
        raise InputError(_NO_SCHEME.format(found=file.kind[:40]))
    return file.categories
