"""Volumes on their way: whole, or said not to be; and made again by whoever files them."""

import io
import zipfile
from pathlib import Path

import pypdfium2
import pytest

from archives.core.refusals import Refused
from archives.filing import storing
from archives.models import Fonds, Record, Volume
from archives.records import scheme_changes
from archives.records.categories import category_of
from archives.records.volumes import correct_volume
from archives.search.models import FieldValue
from infopack.categories import Category, Field, FieldType
from infopack.model import ComponentRole, ExtraField, VolumeDescription
from tests.builders.files import pdf_bytes
from tests.builders.hand_back import FIRST, PAGES, SECOND, import_volumes
from tests.builders.holdings import file_records
from tests.builders.leaving import dbf_rows, found
from tests.builders.scanned import with_files
from tests.builders.transfers import built, concluded, pdf_record, taken_in
from tests.builders.volumes import list_rows, row
from transfers import printing
from transfers.catalogue import recorded_rows
from transfers.office import drafting, readiness
from transfers.views.office.steps import grounds_of

pytestmark = pytest.mark.django_db
UNSCANNED = f"{FIRST}-004"


@pytest.fixture(autouse=True)
def without_recognition(monkeypatch):
    monkeypatch.setattr("infopack.ocr.is_installed", lambda: False)


@pytest.fixture
def volumes(fonds, tmp_path):
    """The first has a fourth item, of the next year, that was not scanned."""
    imported = import_volumes(fonds, tmp_path / "in")
    list_rows(fonds, row(UNSCANNED, volume=FIRST, year=1986, retention="Y", pages=2))
    return imported


def text_of(pdf):
    with pypdfium2.PdfDocument(pdf) as document:
        return "".join("".join(page.get_textpage().get_text_range().split()) for page in document)


def there():
    return Fonds.objects.get(seat="repository")


def in_volume(number, volume="J183-001-0009", **more):
    record = pdf_record(number, volume=volume, **more)
    record.volume = VolumeDescription(code=volume, title="水库材料")
    return record


def test_the_repository_gets_the_volume_with_its_unscanned_item(fonds, volumes, tmp_path):
    transfer = built(fonds, tmp_path / "out", 1985, "zhejiang-2018")
    with zipfile.ZipFile(next((tmp_path / "out").rglob("*.zip"))) as archive:
        (listed,), rows = (
            dbf_rows(archive.read(next(name for name in archive.namelist() if name.endswith(end))), tmp_path)
            for end in ("-A.dbf", "-W.dbf")
        )
        with pypdfium2.PdfDocument(io.BytesIO(archive.read("J183-001-000001-003.pdf"))) as joined:
            assert len(joined) == len(PAGES[f"{FIRST}-003"])
    assert [listed[name] for name in ("DH", "AJTM", "JS", "YS")] == [FIRST, volumes[0].title, "4", "8"]
    assert [(one["DH"].rpartition("-")[0], one["QWBZ"]) for one in rows] == [(FIRST, flag) for flag in "1110"]
    warned = [line for line in found(transfer.report(), "warning") if not line.startswith("ZD-1 ")]
    assert ["文字层" in line for line in warned] == [True] * 3
    assert "1卷4件" in text_of(printing.registration_form(transfer))
    assert "1卷4件" in (labels := text_of(printing.labels(transfer))) and "1985年～1986年" in labels

    concluded(taken_in(Path(transfer.built_in)))
    (volume,) = there().volumes.all()
    assert volume.description == volumes[0].description
    assert list(volume.items.values_list("code", "file_count")) == list(
        volumes[0].items.values_list("code", "file_count")
    )


def test_what_would_go_short_is_said_before_approval(fonds, volumes, officer, client):
    transfer = drafting.draft_transfer(fonds, officer, drafting.Plan(1985, "zhejiang-2018"))
    assert list(readiness.obstacles(transfer)) == []
    drafting.leave_out(transfer, officer, Record.objects.filter(code=UNSCANNED), "待查")
    (split,) = readiness.obstacles(transfer)
    assert (split.blocks, FIRST in split.message) == (False, True)
    grounds = {str(label): value for label, value in grounds_of(transfer, officer)}
    assert (grounds["只移交部分文件的案卷"], grounds["未安装文字识别、扫描件没有文字层的档案"]) == (1, 3)
    client.force_login(officer)
    assert "未安装文字识别" in client.get(f"{transfer.get_absolute_url()}readiness/").text
    assert drafting.add_records(transfer, officer, Record.objects.filter(code=UNSCANNED)) == 1

    correct_volume(volumes[0], officer, "待拟", {"title": ""})
    (untitled,) = readiness.obstacles(transfer)
    assert untitled.blocks and client.get(untitled.mend.url).status_code == 200


def test_chosen_volumes_go_whatever_their_years(fonds, volumes, officer):
    plan = drafting.Plan(1985, "zhejiang-2018", volumes=[FIRST, SECOND])
    assert set(drafting.draft_transfer(fonds, officer, plan).records.values_list("code", flat=True)) == {
        *PAGES,
        UNSCANNED,
    }


@pytest.mark.parametrize(("sizes", "counts", "split"), [((1, 2), [1, 2], False), ((3,), [2, 1], True)])
def test_a_carrier_ends_between_volumes_unless_one_is_too_large(fonds, tmp_path, sizes, counts, split):
    codes = [f"J183-001-000{n}" for n, size in enumerate(sizes) for _item in range(size)]
    file_records(fonds, *(in_volume(n, code, padding=400_000) for n, code in enumerate(codes, 1)))
    transfer = built(fonds, tmp_path / "out", capacity=2_500_000)
    cover = transfer.cover
    assert [share.records for share in cover.shares] == counts
    assert (cover.bound_volumes, cover.split_volumes) == (len(sizes), codes[:1] * split)
    assert ("卷不全" in text_of(printing.labels(transfer))) == split
    assert ("部分文件" in text_of(printing.registration_form(transfer))) == split


def test_a_category_s_fields_arrive_with_their_names(fonds, tmp_path):
    amount = Field(key="金额", label="合同金额", type=FieldType.NUMBER, required=True, personal=True)
    scheme_changes.save_field(fonds, None, "WS", amount)
    scheme_changes.add_category(fonds, None, contracts := Category(code="HT", name="合同", fields=(amount,)))
    value = [ExtraField(key="金额", value="12")]
    file_records(fonds, pdf_record(1, extra=value))
    list_rows(fonds, row("J183-HT·2014-D30-0002", {"金额": "12"}, category="HT", year=2014, retention="D30"))
    with_files(fonds.records.get(category="HT"), {"合同.pdf": pdf_bytes()}, role=ComponentRole.FINAL)
    transfer = built(fonds, tmp_path / "out", profile="zhejiang-2018")
    assert "合同（HT）" in text_of(printing.registration_form(transfer))
    concluded(taken_in(Path(transfer.built_in)))
    assert category_of(there(), "HT") == contracts
    assert category_of(there(), "WS").fields == (amount,)
    assert set(
        FieldValue.objects.filter(record__fonds=there()).values_list("record__category", "number")
    ) == {("WS", 12), ("HT", 12)}
    named = [ExtraField(key="金额", value="12", label="合同金额", personal=True)]
    assert [record.document.description.extra for record in there().records.all()] == [named] * 2


def test_a_filing_that_fails_leaves_no_volume(fonds, monkeypatch):
    def refuse(batch):
        raise Refused("no room")

    monkeypatch.setattr(storing, "batch_files", refuse)
    with pytest.raises(Refused):
        file_records(fonds, in_volume(1))
    assert (Volume.objects.count(), Record.objects.count()) == (0, 0)


def test_the_papers_name_every_year_and_call_paper_paper(fonds, volumes, tmp_path):
    transfer = built(fonds, tmp_path / "out", 1985, "zhejiang-2018")
    form = text_of(printing.registration_form(transfer))
    assert "1985、1986年度" in form
    assert transfer.years == [1985, 1986]
    assert [one.origin for one in recorded_rows(transfer)] == ["数字化"] * 3 + ["纸质"]


def test_records_without_a_category_are_on_the_form_as_documents(fonds, tmp_path):
    file_records(fonds, pdf_record(1))
    fonds.records.update(category="")
    assert built(fonds, tmp_path / "out", profile="zhejiang-2018").cover.categories == ["WS"]
