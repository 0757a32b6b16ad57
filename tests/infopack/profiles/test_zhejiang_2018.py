"""Zhejiang's data packages: Lantai's, read without its reader, and other software's, checked."""

import io
import zipfile

import pikepdf
import pytest
from msgspec import structs
from PIL import Image

from infopack.model import ExtraField, VolumeDescription
from infopack.profiles import get_profile
from tests.builders.files import image_bytes, xlsx_bytes
from tests.builders.leaving import (
    MANIFEST,
    content,
    dbf_bytes,
    dbf_rows,
    found,
    has,
    pdf,
    receive,
    record,
    scanned,
    send,
    sheet_rows,
    write_files,
)
from tests.builders.packages import zipped

PROFILE = "zhejiang-2018"
HEADINGS = [
    "移交清单名称", "单位名称", "全宗号", "文件级目录数量", "案卷级目录数量", "TIF文件数", "PDF文件数",
    "馆编档案类型", "移交人", "移交时间",
]  # fmt: skip


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("随附材料/")}


def test_items_follow_articles_4_and_6(tmp_path):
    answers = {"purpose": "登记备份", "移交人": "=甲", "馆编档案类型": "文书档案文件库"}
    manifest = structs.replace(MANIFEST, extra=[ExtraField(key=k, value=v) for k, v in answers.items()])
    packages = [scanned(1, title="一"), scanned(2, title="二"), record(3, [], title="三"), record(4)]
    path = send(PROFILE, tmp_path, *packages, manifest=manifest, package_bytes=1)
    zips = [f"X036-YWYJ-001-2022-2-00{n}" for n in (1, 2, 3)]
    assert sorted(file.name for file in path.iterdir()) == [
        "X036-2022-001-2.xlsx", "X036-2022-002-2.xlsx", *(f"{name}.zip" for name in zips),
        "X036-YWYJ-002-2022-2-001.zip",
    ]  # fmt: skip
    rows = sheet_rows((path / "X036-2022-001-2.xlsx").read_bytes())
    assert rows[:2] == [
        HEADINGS,
        ["X036-2022-001-2", "示例厅", "X036", 3, 0, 4, 2, "文书档案文件库", "=甲", "20220301"],
    ]
    assert [row[0] for row in rows[2:]] == ["移交数据包号", *zips]
    first, stem = members(path / f"{zips[0]}.zip"), "X036-2017-Y-BGS-00001"
    assert set(first) == {
        "X036-2022-2-W.dbf", f"{zips[0]}.dbf", f"{stem}.pdf", f"{stem}/00000001.tif", f"{stem}/00000002.tif",
    }  # fmt: skip
    assert first[f"{stem}/00000002.tif"] == content(packages[0].files[1])
    with pikepdf.open(io.BytesIO(first[f"{stem}.pdf"])) as joined:
        assert len(joined.pages) == 2
    whole = dbf_rows(first["X036-2022-2-W.dbf"], tmp_path)
    assert [(row["TM"], row["QWBZ"]) for row in whole] == [("一", "1"), ("二", "1"), ("三", "0")]
    assert [
        row for name in zips for row in dbf_rows(members(path / f"{name}.zip")[f"{name}.dbf"], tmp_path)
    ] == whole
    report, _ = receive(path)
    assert (list(found(report)), report.not_run, report.manifest.extra[0].value) == (
        [],
        ["ZD-10"],
        "登记备份",
    )


def test_volumes_and_specialised_records_follow_article_6(tmp_path):
    files = {"全卷.tif": image_bytes("tiff", pages=2), "封底.jpg": image_bytes()}
    in_volume = scanned(1, files, code="X036-1-12-3", volume="X036-1-12")
    specialised = scanned(2, code="X036-ZY·SFKS·2017-002-088", category="ZY", volume="X036-ZY·SFKS·2017-002")
    for item in (in_volume, specialised):
        item.volume = VolumeDescription(code=item.description.volume, title="会议材料")
    path = send(PROFILE, tmp_path, in_volume, specialised)
    first, second = (
        members(path / "X036-001-001-2022-2-001.zip"),
        members(path / "X036-SFKS-001-2022-2-002.zip"),
    )
    pages = [Image.open(io.BytesIO(first[f"X036-001-000012-003/0000000{n}.tif"])) for n in (1, 2, 3)]
    assert [(page.format, page.n_frames, page.info["dpi"]) for page in pages] == [("TIFF", 1, (300, 300))] * 3
    assert pages[2].tobytes() == Image.open(io.BytesIO(files["封底.jpg"])).tobytes()
    (volume,) = dbf_rows(first["X036-2022-2-A.dbf"], tmp_path)
    assert (volume["DH"], volume["AJTM"], volume["JS"]) == ("X036-1-12", "会议材料", "1")
    assert {"X036-SFKS-2022-2-W.dbf", "X036-SFKS-2022-2-A.dbf", "X036-SFKS-2017-000002-088.pdf"} < set(second)
    report, back = receive(path)
    assert (found(report), list(map(content, back[0].files))) == ([], list(files.values()))


def test_masters_and_a_pdf_are_asked_for():
    needs = get_profile(PROFILE).needs
    assert [need.convert for need in needs(scanned())] == [file.sha256 for file in scanned().files]
    assert ["TIF" in need.message.zh for need in needs(scanned(files={"a.pdf": pdf()}))] == [True]
    assert needs(record()) == needs(scanned(files={"a.pdf": pdf(), "a.tif": image_bytes("tiff")})) == []


LIST, NAME, STEM = "J124-2018-001-1.xlsx", "J124-YWYJ-001-2018-1-001", "J124-2006-2-ZZ-00001"
WHOLE, PAGE = "J124-2018-1-W.dbf", f"{STEM}/00000001.tif"
ROW = {"DH": STEM, "TM": "旧通知", "RQ": "20060300", "BGQX": "2", "MJ": "", "QWBZ": "1"}


def vendors(folder, inside=(), beside=(), row=(), cells=(), top=""):
    catalogue = dbf_bytes([ROW | dict(row)])
    files = {WHOLE: catalogue, f"{NAME}.dbf": catalogue, PAGE: image_bytes("tiff"), f"{STEM}.pdf": pdf()}
    values = [LIST[:-5], "省厅", "J124", 1, 0, 1, 1, "文书档案文件库", "甲", "20 180 425"]
    values = dict(zip(HEADINGS, values, strict=True)) | dict(cells)
    package = zipped((top + name, data) for name, data in (files | dict(inside)).items() if data is not None)
    table = xlsx_bytes(
        [
            ["移交清单"],
            values,
            ["", "", "", "条"],
            values.values(),
            ["移交数据包号", "下空"],
            [NAME.replace("-1-", "－1-\n")],
        ]
    )
    return write_files(folder, {LIST: table, f"{NAME}.zip": package} | dict(beside))


@pytest.mark.parametrize("top", ["", f"{NAME}/"])
def test_a_sound_transfer_of_other_software(top, tmp_path):
    report, (package,) = receive(vendors(tmp_path, top=top))
    assert (report.profile, list(report.all_findings()), report.not_run) == (PROFILE, [], ["ZD-7", "ZD-10"])
    description = package.description
    assert (description.code, description.date, description.retention) == (STEM, "2006-03", "长期")
    alone, _ = receive(tmp_path / f"{NAME}.zip")
    assert (alone.profile, found(alone), "ZD-1" in alone.not_run) == (PROFILE, [], True)


FAILURES = [
    ("ZD-1", "缺少移交清单", lambda: {"beside": {LIST: None}}),
    ("ZD-1", "J125", lambda: {"cells": {"全宗号": "J125"}}),
    ("ZD-2", f"{NAME}.zip", lambda: {"beside": {f"{NAME}.zip": None}}),
    ("ZD-2", "1-002.zip", lambda: {"beside": {f"{NAME[:-1]}2.zip": zipped([])}}),
    ("ZD-3", WHOLE, lambda: {"inside": {WHOLE: None}}),
    ("ZD-3", f"{NAME}.dbf", lambda: {"inside": {f"{NAME}.dbf": None}}),
    ("ZD-3", "ZIP", lambda: {"beside": {f"{NAME}.zip": b"PK"}}),
    ("ZD-4", "TIF文件数", lambda: {"cells": {"TIF文件数": 2}}),
    ("ZD-4", "00002", lambda: {"inside": {WHOLE: dbf_bytes([ROW, ROW | {"DH": f"{STEM[:-1]}2"}])}}),
    ("ZD-5", "20061301", lambda: {"row": {"RQ": "20061301"}}),
    ("ZD-6", "QWBZ", lambda: {"inside": {PAGE: None, f"{STEM}.pdf": None}}),
    ("ZD-6", "QWBZ", lambda: {"row": {"QWBZ": "0"}}),
    ("ZD-6", "别的.pdf", lambda: {"inside": {"别的.pdf": pdf()}}),
    ("ZD-8", "双层", lambda: {"inside": {f"{STEM}.pdf": None}}),
    ("ZD-8", "2 页", lambda: {"inside": {f"{STEM}.pdf": pdf(pages=2)}}),
    ("ZD-8", PAGE, lambda: {"inside": {PAGE: image_bytes("tiff", pages=2)}}),
    ("ZD-8", "00000002.tif", lambda: {"inside": {f"{STEM}/00000003.tif": image_bytes("tiff")}}),
    ("ZD-9", PAGE, lambda: {"inside": {PAGE: image_bytes("tiff")[:300]}}),
    ("ZD-11", "涉密", lambda: {"row": {"MJ": "机密"}}),
    ("ZD-11", "../a", lambda: {"inside": {"../a": b"a"}}),
]


@pytest.mark.parametrize(
    ("rule", "word", "changes"), FAILURES, ids=[f"{r}-{n}" for n, (r, *_) in enumerate(FAILURES)]
)
def test_a_fault_fails_its_check(rule, word, changes, tmp_path):
    report, _ = receive(vendors(tmp_path, **changes()))
    assert has(report, rule, word), found(report)


def test_a_file_changed_inside_a_package_is_named(tmp_path):
    (path,) = send(PROFILE, tmp_path, record()).glob("*.zip")
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) + b" " * name.endswith("HTML") for name in archive.namelist()}
    path.write_bytes(zipped(files.items()))
    assert has(receive(path.parent)[0], "ZD-7", "00001D03.HTML", "数字摘要不符")
