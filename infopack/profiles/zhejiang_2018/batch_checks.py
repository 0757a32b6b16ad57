"""The checks of the lists against the packages, and of the whole catalogues against their parts."""

from collections.abc import Iterator

from infopack.checks.examiner import Examined
from infopack.checks.files import algorithms_of, digest_faults, in_field
from infopack.checks.rules import NOT_RUN, Faults, error, warning
from infopack.containers.listing import unreadable
from infopack.digests import digest_stream
from infopack.fields import parse_count
from infopack.model import PackageFile
from infopack.profiles.dossiers.catalogues import disagreements
from infopack.profiles.zhejiang_2018 import names
from infopack.profiles.zhejiang_2018.rules import rule
from infopack.profiles.zhejiang_2018.survey import DataPackage, ZhejiangBatch
from infopack.profiles.zhejiang_2018.transfer_list import TransferList
from infopack.tables.catalogue_values import is_blank, plain_number, read_date
from infopack.text import InputError, Text

_IN_LIST = Text("移交清单中的数字摘要", "the digest in the transfer list")
_NO_LIST = Text(
    "缺少移交清单。请随数据包提交如 J124-2018-001-1.xlsx 的清单",
    "There is no transfer list. Send one named like J124-2018-001-1.xlsx with the packages",
)
_LIST_NAME = Text(
    "移交清单应命名为“全宗号-年度-数据类型-批次号”，如 J124-2018-001-1.xlsx",
    "A list is named fonds-year-data type-batch, such as J124-2018-001-1.xlsx",
)
_EMPTY = Text("移交清单没有填写“{field}”，请补填", "The list has no value for {field}; fill it in")
_OTHER_FONDS = Text(
    "移交清单的全宗号为 {stated}，而数据包 {name} 不属于该全宗。请核对",
    "The list's 全宗号 is {stated}, but the package {name} is of another fonds. Check both",
)
_ABSENT = Text(
    "移交清单 {list} 列有此数据包，但没有收到。请补交",
    "The list {list} names this package, but it is absent. Send it",
)
_UNLISTED = Text(
    "此数据包未列入移交清单。请补入清单，或将其取出", "No list names this package. List it, or take it out"
)
_NO_TOTALS = Text(
    "本批次的第一个数据包中应有总条目 {name}，请补上", "The batch's first package must hold {name}; add it"
)
_NOT_IN_PARTS = Text(
    "总条目列有档号 {code}，但各数据包的分条目中都没有。请核对是否漏交",
    "The whole catalogue lists {code}, but no package's own catalogue does. Check whether it was left out",
)
_NOT_IN_TOTALS = Text(
    "分条目列有档号 {code}，但总条目中没有。请更正总条目",
    "This catalogue lists {code}, but the whole catalogue does not. Correct that one",
)
_COUNT_DIFFERS = Text(
    "{field}登记为 {declared}，实际为 {found}。请核对是否漏交或多交",
    "{field} is given as {declared}, but there are {found}. Check what is missing or extra",
)
_FORM_COUNT = Text("登记表的件数", "The registration form's count")
_FORM_BYTES = Text("登记表的字节数", "The registration form's bytes")


def _lists(batch: ZhejiangBatch) -> Iterator[tuple[str, TransferList, list[DataPackage]]]:
    for listed in batch.lists:
        if content := listed.content:
            yield listed.entry.path, content, [p for p in batch.packages if p.name in content.packages]


@rule.batch("ZD-1")
def lists_conform(batch: ZhejiangBatch) -> Faults:
    if not batch.lists:
        yield NOT_RUN if batch.is_one_package else error(batch.name, _NO_LIST)
    yield from (warning(listed.entry.path, _LIST_NAME) for listed in batch.lists if not listed.name)
    for where, content, packages in _lists(batch):
        for field in ("单位名称", "全宗号", "文件级目录数量", "馆编档案类型", "移交人", "移交时间"):
            if not content.values.get(field):
                yield (error if field == "文件级目录数量" else warning)(where, _EMPTY, field=field)
        try:
            read_date(content.values.get("移交时间", ""), None)
        except InputError as problem:
            yield error(where, in_field("移交时间", problem))
        stated = names.plain(content.values.get("全宗号", ""))
        for package in packages:
            if stated and stated.lstrip("0") != package.name.batch.fonds.lstrip("0"):
                yield error(where, _OTHER_FONDS, stated=stated, name=package.name)


@rule.batch("ZD-2")
def lists_and_packages_correspond(batch: ZhejiangBatch) -> Faults:
    lists = list(_lists(batch))
    if not lists:
        yield NOT_RUN
        return
    present = {package.name for package in batch.packages}
    for where, content, _ in lists:
        yield from (
            error(f"{name}.zip", _ABSENT, list=where) for name in content.packages if name not in present
        )
    for package in batch.packages:
        if all(package.name not in content.packages for _, content, _ in lists):
            yield error(package.entry.path, _UNLISTED)


@rule.batch("ZD-3")
def first_package_holds_the_totals(batch: ZhejiangBatch) -> Faults:
    for packages in batch.groups():
        first = packages[0]
        if first.rows is None or (batch.is_one_package and first.name.serial != 1):
            continue
        if not any(package.totals for package in packages):
            yield error(first.entry.path, _NO_TOTALS, name=f"{first.name.totals}-W.dbf")
        in_volumes = any(package.name.series != names.ITEM_BY_ITEM for package in packages)
        is_due = in_volumes and first.name.batch.data_type == names.DIGITISED
        if is_due and all(package.volumes is None for package in packages):
            yield error(first.entry.path, _NO_TOTALS, name=f"{first.name.totals}-A.dbf")


@rule.batch("ZD-4")
def parts_add_up_to_the_whole(batch: ZhejiangBatch) -> Faults:
    for packages in batch.groups():
        wholes = [rows for package in packages for rows in package.totals.values()]
        if batch.is_one_package or not wholes or None in (*wholes, *(package.rows for package in packages)):
            yield NOT_RUN
            continue
        whole = {row.key: row for rows in wholes for row in rows or ()}
        parts = {row.key: row for package in packages for row in package.rows or ()}
        for key, row in whole.items():
            if key not in parts:
                yield error(row.where, _NOT_IN_PARTS, code=row.description.code)
            elif not (row.is_classified or parts[key].is_classified):
                yield from disagreements(row, parts[key].description)
        for key, row in parts.items():
            if key not in whole:
                yield error(row.where, _NOT_IN_TOTALS, code=row.description.code)


@rule.batch("ZD-4")
def counts_agree(batch: ZhejiangBatch) -> Faults:
    for where, content, packages in _lists(batch):
        counts = {
            "文件级目录数量": sum(len(package.rows or ()) for package in packages),
            "案卷级目录数量": sum(package.volumes or 0 for package in packages),
            "TIF文件数": sum(package.files.get("tif", 0) for package in packages),
            "PDF文件数": sum(package.files.get("pdf", 0) for package in packages),
        }
        for field, found in counts.items():
            stated = plain_number(content.values.get(field, ""))
            try:
                if stated and (0 if is_blank(stated) else parse_count(stated)) != found:
                    yield error(where, _COUNT_DIFFERS, field=field, declared=stated, found=found)
            except InputError as problem:
                yield error(where, in_field(field, problem))
    options, packed = batch.options, sum(package.entry.size for package in batch.packages)
    if options.registered_count not in (None, found := len(batch.parcels)):
        yield error(
            batch.name, _COUNT_DIFFERS, field=_FORM_COUNT, declared=options.registered_count, found=found
        )
    with_lists = packed + sum(listed.entry.size for listed in batch.lists)
    if options.registered_bytes not in (None, packed, with_lists):
        yield error(
            batch.name, _COUNT_DIFFERS, field=_FORM_BYTES, declared=options.registered_bytes, found=packed
        )


@rule.batch("ZD-7")
def packages_are_unchanged(batch: ZhejiangBatch) -> Faults:
    digests = {name: digest for _, content, _ in _lists(batch) for name, digest in content.packages.items()}
    for package in batch.packages:
        entry = package.entry
        if not (stated := digests.get(package.name)):
            yield NOT_RUN
            continue
        try:
            with entry.open() as stream:
                found = digest_stream(stream, algorithms_of(stated))
        except OSError as problem:
            yield error(entry.path, unreadable(problem).text)
        else:
            file = PackageFile(name=entry.name, path=entry.path)
            yield from digest_faults(stated, Examined(file=file, digests=found), _IN_LIST)
