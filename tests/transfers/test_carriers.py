"""Every profile on every carrier, there and back, and what travels with a record."""

import subprocess
from pathlib import Path

import pytest

from access.permissions.levels import review
from archives.core import vault
from archives.models import Record
from infopack.model import ComponentRole, ExtraField
from infopack.profiles.base import LEVEL_FIELD
from infopack.validation import Options, validate
from tests.builders.holdings import component, file_path, file_records
from tests.builders.transfers import built, concluded, pdf_record, taken_in
from tests.programs import require
from transfers.carriers.bundles import bundle
from transfers.carriers.images import files_in_image, write_image
from transfers.carriers.kinds import Carrier, is_disc
from transfers.catalogue import recorded_rows
from transfers.office.answers import enter_receipt
from transfers.office.drafting import cancel
from transfers.office.scope import transfer_profiles

WAYS = [(profile.name, {}) for profile in transfer_profiles()] + [("shenzhen-transfer", {"组件方式": "合并"})]


def levels_of(record):
    return record.level, {one.file.sha256: one.level for one in record.document.components}


def contents(root):
    return {path.relative_to(root): path.is_file() and path.read_bytes() for path in root.rglob("*")}


def handed_over(transfer, tmp_path):
    """What leaves the office: an image, the ZIP that is sent online, or a disk's folder."""
    folder = Path(transfer.built_in, transfer.cover.shares[0].label)
    if is_disc(transfer.carrier):
        image, read = folder.with_suffix(".iso"), tmp_path / f"read-{folder.name}"
        subprocess.run([require("7zz", "7z"), "x", f"-o{read}", image], check=True, capture_output=True)
        assert contents(read) == contents(folder)
        return image
    if transfer.carrier == Carrier.ONLINE:
        (tmp_path / "sent.zip").write_bytes(b"".join(bundle([folder])))
        return tmp_path / "sent.zip"
    return folder


@pytest.mark.parametrize(("profile", "answers"), WAYS)
def test_levels_and_the_catalogue_arrive_on_every_carrier(fonds, tmp_path, profile, answers):
    personal = ExtraField(key="申请人", value="张三", personal=True)
    years = dict(enumerate(Carrier.values, 2010))
    sent = file_records(fonds, *(pdf_record(year=year, extra=[personal]) for year in years))
    levels = ["restricted", "open", "internal", "controlled", "open"]
    for record, level in zip(sent, levels, strict=True):
        review([record], None, "审核", level=level, withhold_working_papers=level != "internal")
        transfer = built(fonds, tmp_path, record.year, profile, carrier=years[record.year], answers=answers)
        arrival = concluded(taken_in(handed_over(transfer, tmp_path)))
        there = arrival.fonds.records.get(year=record.year)
        assert levels_of(there) == levels_of(record)
        assert personal in there.document.description.extra
        assert LEVEL_FIELD not in there.document_json
        assert recorded_rows(arrival) == recorded_rows(transfer)
        enter_receipt(transfer, None, arrival.receipt_json.encode(), vault.keyring().fingerprint)
        assert transfer.state == "accepted"


def test_a_withheld_component_is_not_merged_into_the_document(fonds, records, tmp_path):
    review(records[:1], None, "审核", withhold_working_papers=True)
    transfer = built(fonds, tmp_path, profile="shenzhen-transfer", answers={"组件方式": "合并"})
    assert [path.stem for path in Path(transfer.built_in).rglob("*.OFD")] == [records[1].code]


def test_a_withheld_scan_is_in_no_file_that_is_lent(fonds, tmp_path, make_user):
    from tests.builders.files import image_bytes

    source = pdf_record()
    source.components += [
        component(f"{n}.tif", ComponentRole.DIGITISED, image_bytes("TIFF", dpi=300, size=(60 + n, 80)))
        for n in (1, 2)
    ]
    (record,) = file_records(fonds, source)
    withheld = record.document.components[-1].file
    review([record], None, "审核", level="open", components={withheld.path: "restricted"})
    there = concluded(taken_in(Path(built(fonds, tmp_path, profile="zhejiang-2018").built_in))).fonds
    lent = there.records.get().files.visible_to(make_user("requester", fonds=there))
    assert {file.sha256 for file in lent.components()} == {f.sha256 for f in record.files.components()} - {
        withheld.sha256
    }
    assert {file.pages for file in lent} == {1}


def test_filed_as_an_ordinary_batch_a_record_keeps_restrictions_and_is_not_opened(fonds, records, tmp_path):
    from archives.core.offices import add_fonds

    review(records[:1], None, "审核", level="restricted")
    review(records[1:], None, "审核", level="open", withhold_working_papers=True)
    (batch,) = Path(built(fonds, tmp_path).built_in).glob("*/移交数据")
    assert validate(batch, Options(jobs=1)).passed
    file_path(there := add_fonds(fonds.code, fonds.name, seat="repository"), batch)
    expected = [levels_of(records[0]), ("controlled", levels_of(records[1])[1])]
    assert [levels_of(one) for one in Record.objects.filter(fonds=there)] == expected


def test_carriers_are_numbered_on_from_transfer_to_transfer(fonds, tmp_path):
    file_records(fonds, *(pdf_record(year=year) for year in (2012, 2013, 2014)))
    plans = [(2012, "disk"), (2013, "dvd"), (2014, "disk"), (2014, "disk")]
    transfers = [built(fonds, tmp_path, year, carrier=carrier) for year, carrier in plans]
    assert [one.cover.shares[0].label[5:] for one in transfers] == ["Y-001", "G-001", "Y-002", "Y-002"]
    cancel(transfers[1], None)
    assert built(fonds, tmp_path, 2013, carrier="bd25").cover.shares[0].label == "J183-G-002"


def test_an_image_gives_back_names_of_every_script_and_empty_files(tmp_path):
    files = {"移交/J183/2014/a·b.txt": b"1", "J183/永久/𠮷.txt": b"22" * 3000, "J183/empty": b""}
    for name, data in files.items():
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_bytes(data)
    write_image(tmp_path / "in", tmp_path / "1.iso", "J183-G-001")
    with files_in_image(tmp_path / "1.iso") as found:
        assert {name: opener().read() for name, opener in found.items()} == files


def test_a_zip_cut_just_after_a_package_in_it_is_called_cut_short(fonds, records, tmp_path):
    data = b"".join(bundle(Path(built(fonds, tmp_path / "out", profile="zhejiang-2019").built_in).iterdir()))
    (tmp_path / "1.zip").write_bytes(data[: data.index(b"PK\5\6") + 100])
    problem = taken_in(tmp_path / "1.zip").problem
    assert "1.zip" in problem and "transfer.json" not in problem
