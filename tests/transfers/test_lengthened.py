from pathlib import Path

import pytest

from archives.core.refusals import Refused
from archives.workbench.mending.corrections import correct
from infopack.model import ExtraField
from infopack.profiles.lengthened import FIELD, retention_meant
from tests.builders.holdings import file_records
from tests.builders.transfers import built, concluded, pdf_record, taken_in

COMPARING = ["zhejiang-2019", "jiangxi-2020", "shenzhen-transfer"]


@pytest.fixture
def lengthened(fonds):
    (record,) = file_records(fonds, pdf_record(retention="D10"))
    correct(record, None, "另有价值", {"retention": "永久"})


@pytest.mark.parametrize("profile", [*COMPARING, "jiangxi-2020-digitised", "zhejiang-2018"])
def test_a_record_made_permanent_arrives_as_permanent(fonds, lengthened, profile, tmp_path):
    arrival = concluded(taken_in(Path(built(fonds, tmp_path, profile=profile).built_in)))
    assert arrival.fonds.records.get().retention == "Y"


@pytest.mark.parametrize("profile", COMPARING)
def test_unstated_it_is_a_fault(fonds, lengthened, profile, tmp_path, monkeypatch):
    monkeypatch.setattr("transfers.office.packing.stating_lengthened", lambda description: description)
    with pytest.raises(Refused, match="D10"):
        built(fonds, tmp_path, profile=profile)


@pytest.mark.parametrize(("stated", "meant"), [("Y", "Y"), ("D50", "D50"), ("D10", "D30"), ("x", "D30")])
def test_a_package_cannot_state_a_shorter_one(stated, meant):
    assert retention_meant("D30", [ExtraField(key=FIELD, value=stated)]) == meant
