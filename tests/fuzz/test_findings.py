"""What fuzzing found, and that its targets still take their first inputs."""

import pytest

from archives.core.evidence.documents import InvalidEvidence, verify_document
from infopack.formats.workbooks.number_formats import NumberFormat
from infopack.tables.readers import parse_rows
from infopack.text import InputError
from tests.builders.tables import save_dbf
from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_takes_its_seeds(name):
    read, seeds = TARGETS[name]()
    assert seeds
    for seed in seeds:
        read(seed)


def test_a_percentage_beyond_every_number_is_still_text():
    assert NumberFormat("#,#%").number(1e308) == ("Infinity", "", "")


def test_a_dbf_whose_records_have_no_length_is_damaged(tmp_path):
    path = save_dbf(tmp_path / "目录.dbf", [])
    path.write_bytes(path.read_bytes()[:8] + bytes(4) + path.read_bytes()[12:])
    with pytest.raises(InputError, match="已损坏"):
        list(parse_rows(path))


def test_json_nested_without_end_is_a_bad_request(api, officer):
    answer = api(officer).generic("POST", "/api/v1/grants/", "[" * 100_000, "application/json")
    assert (answer.status_code, "层数" in answer.json()["detail"]) == (400, True)


def test_a_receipt_of_countless_values_is_refused_unparsed():
    with pytest.raises(InvalidEvidence, match="json_nodes"):
        verify_document(b"[" + b"{}," * 1_000_000 + b"{}]")
