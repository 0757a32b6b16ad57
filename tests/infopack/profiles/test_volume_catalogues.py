"""Volumes in every profile: as Lantai writes them, and as other software's catalogues are checked."""

import zipfile

import msgspec
import pytest

from infopack.categories import Category, Field
from infopack.model import ExtraField, VolumeDescription
from infopack.profiles import get_profile
from infopack.profiles.base import LEVEL_FIELD
from infopack.profiles.zhejiang_2018.names import data_type_of
from tests.builders.files import image_bytes, pdf_bytes, xlsx_bytes
from tests.builders.leaving import (
    dbf_bytes,
    dbf_rows,
    file_of,
    found,
    has,
    pdf,
    receive,
    record,
    scanned,
    send,
    write_files,
)
from tests.builders.packages import zipped

CODE = "X036-001-0007"
VOLUME = VolumeDescription(
    code=CODE, title="泵站<改建>材料", category="WS", year=2017, retention="Y", department="BGS",
    author="示例厅", secrecy="内部", note="附图", remarks="第3页破损", compiled_by="甲", checked_by="乙",
    compiled_on="2018-03",
    extra=[ExtraField(key="联系 人", value="丙", label="联系人", personal=True)],
)  # fmt: skip
SCHEME = msgspec.json.encode(
    Category(code="WS", name="文书", fields=(Field(key="盒", label="盒子"),))
).decode()
LISTING = ["zhejiang-2018", "jiangxi-2020-digitised"]


def bound(package, whole=2):
    package.description.volume, package.description.page_number = CODE, "1-2"
    package.volume, package.volume_items = VOLUME, whole
    return package


def items(whole=2):
    return [
        bound(scanned(1, code=f"{CODE}-001", title="一", pages=None, date="2017-02"), whole),
        bound(record(2, [], code=f"{CODE}-002", title="二", pages=5), whole),
    ]


def tables(path, folder):
    files = {file.name: file.read_bytes() for file in path.rglob("*.DBF")}
    for package in path.glob("*.zip"):
        with zipfile.ZipFile(package) as archive:
            files |= {name: archive.read(name) for name in archive.namelist()}
    ends = (("-A.dbf", "案卷级目录.DBF"), ("-W.dbf", "文件级目录.DBF"))
    return [dbf_rows(next(data for name, data in files.items() if name.endswith(e)), folder) for e in ends]


@pytest.mark.parametrize("profile", [*LISTING, "jiangxi-2020", "shenzhen-transfer", "zhejiang-2019"])
def test_a_volume_and_a_category_come_back_as_they_left(profile, tmp_path):
    sent = bound(record(extra=[ExtraField(key="案卷题名", value="导入时留下的")]))
    sent.scheme = SCHEME
    report, (back,) = receive(send(profile, tmp_path, sent))
    assert found(report) == []
    assert (back.volume, back.volume_items, back.scheme) == (VOLUME, 2, SCHEME)
    assert (back.description.volume, back.description.page_number) == (CODE, "1-2")
    assert [field for field in back.description.extra if "卷" in field.key] == sent.description.extra


@pytest.mark.parametrize("profile", LISTING)
@pytest.mark.parametrize("whole", [2, 3])
def test_both_catalogues_tell_of_the_same_volume(profile, whole, tmp_path):
    (volume,), rows = tables(path := send(profile, tmp_path, *items(whole)), tmp_path)
    assert [volume[name] for name in ("DH", "AJTM", "JS", "YS", "QZSJ", "ZZSJ", "LJR")] == [
        CODE, VOLUME.title, "2", "7", "20170200", "20170519", "甲",
    ]  # fmt: skip
    assert [(row["DH"], row["AJDH"], row["YS"], row["QWBZ"]) for row in rows] == [
        (f"{CODE}-001", CODE, "2", "1"),
        (f"{CODE}-002", CODE, "5", "0"),
    ]
    report, _ = receive(path)
    assert found(report) == []
    assert any("全卷3件，本目录列2件" in line for line in found(report, "warning")) == (whole == 3)


@pytest.mark.parametrize("profile", LISTING)
def test_a_joined_pdf_is_marked_with_the_scans_that_are_withheld(profile, tmp_path):
    item = bound(scanned(code=f"{CODE}-001", title="一"), 1)
    item.components[1].extra = [ExtraField(key=LEVEL_FIELD, value="限制")]
    item.scans_pdf = file_of("scans.pdf", pdf_bytes("两页", pages=2))
    assert not any(need.convert for need in get_profile(profile).needs(item))
    _, (row,) = tables(path := send(profile, tmp_path, item), tmp_path)
    report, (back,) = receive(path)
    assert (row["KZLYYT"], found(report), back.scans_pdf.sha256) == (
        "页2.tif：限制",
        [],
        item.scans_pdf.sha256,
    )


def test_items_of_two_volumes_get_different_shenzhen_codes():
    both = (record(code=f"X036-001-{n}-001", volume=f"X036-001-{n}").description for n in ("0007", "0008"))
    assert [get_profile("shenzhen-transfer").code_in_transfer(one, 0) for one in both] == [
        "X036-WS·2017-Y-0010007-0001",
        "X036-WS·2017-Y-0010008-0001",
    ]


def test_a_volume_is_never_guessed_from_a_code():
    needs = get_profile("zhejiang-2018").needs
    assert [(need.field, need.blocks) for need in needs(record(1, [], code=f"{CODE}-001"))] == [
        ("volume", False)
    ]
    assert [need.blocks for need in needs(record(1, [], code=f"{CODE}-001", volume=CODE))] == [True]


@pytest.mark.parametrize(
    ("key", "value", "word"),
    [
        ("案卷年度", "去年", "案卷年度"),
        ("门类方案", '{"code": "x", "name": "甲"}', "门类方案"),
        ("案卷密级", "机密", "涉密"),
    ],
)
def test_an_unsound_extension_fails_the_record(key, value, word, tmp_path):
    extra = [ExtraField(key="所属案卷档号", value=CODE), ExtraField(key=key, value=value)]
    assert word in " ".join(found(receive(send("jiangxi-2020", tmp_path, record(extra=extra)))[0]))


THEIRS = "J124-001-000001"
A = {"DH": THEIRS, "AJTM": "旧卷", "BGQX": "永久", "JS": "3", "YS": "3", "MJ": "", "HH": "12"}


def foreign(profile, folder, volume=(), numbers=(1, 2, 3), volumes=None):
    """Only the first item is scanned."""
    stem = f"{THEIRS}-001"
    rows = [
        {"DH": f"{THEIRS}-{n:03}", "TM": "旧件", "BGQX": "永久", "YS": "1", "QWBZ": str(int(n == 1))}
        for n in numbers
    ]
    whole, volumes = dbf_bytes(rows), volumes or [A | dict(volume)]
    if profile != "zhejiang-2018":
        files = {
            "说明/20200101说明文件.txt": f"电子档案数量：1卷{len(rows)}件".encode(),
            f"数字档案/{stem}.pdf": pdf(),
        }
        return write_files(folder, files | {"著录/文件.dbf": whole, "著录/案卷.dbf": dbf_bytes(volumes)})
    name = "J124-001-001-2018-1-001"
    files = {f"{name}.dbf": whole, "J124-2018-1-W.dbf": whole, "J124-2018-1-A.dbf": dbf_bytes(volumes)}
    files |= {f"{stem}.pdf": pdf(), f"{stem}/00000001.tif": image_bytes("tiff")}
    listed = xlsx_bytes([["文件级目录数量", "案卷级目录数量"], [len(rows), len(volumes)], [name]])
    return write_files(folder, {f"{name}.zip": zipped(files.items()), "J124-2018-001-1.xlsx": listed})


@pytest.mark.parametrize("profile", LISTING)
def test_other_software_s_volume_is_read_from_its_catalogue(profile, tmp_path):
    report, back = receive(foreign(profile, tmp_path))
    assert (report.profile, found(report)) == (profile, [])
    assert not [line for line in found(report, "warning") if "案卷 " in line]
    volume = VolumeDescription(
        code=THEIRS, title="旧卷", retention="Y", extra=[ExtraField(key="HH", value="12")]
    )
    assert [(package.description.volume, package.volume) for package in back] == [(THEIRS, volume)] * 3


def test_a_pdf_beside_the_same_pages_as_pictures_is_no_second_scan(tmp_path):
    _, (first, *_others) = receive(foreign("zhejiang-2018", tmp_path))
    assert {part.name[-3:]: part.role for part in first.components} == {"tif": "digitised", "pdf": "final"}
    assert data_type_of(first) == "001"


FAULTS = {
    "other digits": ("ZD-5", "JX-2", "写法不一致", {"volume": {"DH": "J124-001-0001"}}),
    "no title": ("ZD-5", "JX-1", "AJTM", {"volume": {"AJTM": ""}}),
    "no pages": ("ZD-4", "JX-9", "YS", {"volume": {"YS": ""}}),
    "no number": ("ZD-5", "JX-1", "若干", {"volume": {"JS": "若干"}}),
    "item dropped": ("ZD-4", "JX-9", "QWBZ", {"numbers": (1, 3)}),
    "no items": ("ZD-4", "JX-9", "000002", {"volumes": [A, A | {"DH": "J124-001-000002"}]}),
    "twice": ("ZD-5", "JX-2", "两次", {"volumes": [A, A]}),
    "classified": ("ZD-11", "JX-6", "涉密", {"volume": {"MJ": "机密"}}),
}


@pytest.mark.parametrize("profile", LISTING)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_a_volume_fails_its_check(profile, fault, tmp_path):
    *rules, word, changes = FAULTS[fault]
    report, _ = receive(foreign(profile, tmp_path, **changes))
    assert has(report, rules[LISTING.index(profile)], word), found(report)


def test_an_item_without_its_volume_fails_and_one_dropped_from_both_catalogues_is_pointed_out(tmp_path):
    report, _ = receive(foreign("zhejiang-2018", tmp_path / "a", {"DH": "J124-001-000002"}))
    assert has(report, "ZD-5", f"没有 {THEIRS}-001 所在的案卷")
    report, _ = receive(foreign("zhejiang-2018", tmp_path / "b", {"JS": "2", "YS": "2"}, (1, 3)))
    assert has(report, "ZD-4", f"{THEIRS}-003 之前缺号", severity="warning")
