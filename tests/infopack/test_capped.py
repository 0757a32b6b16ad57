import os
import re
import time

import pytest

from benchmarks.bombs import word_bomb
from infopack import capped
from infopack.limits import MIB, Limits
from infopack.tables.readers import parse_rows, read_rows
from infopack.text import InputError
from tests.builders.tables import save_xlsx


def process_ids(count):
    return (os.getpid() for _ in range(count))


def nested_process_id():
    return os.getpid(), capped.call(os.getpid, seconds=60, memory_bytes=512 * MIB)


@pytest.mark.parametrize(
    ("function", "argument", "seconds", "named"),
    [
        (bytearray, 600 * MIB, 60, r"512 MiB \(memory_bytes\)"),
        (time.sleep, 60, 1, r"1 s \(seconds\)"),
        (int, "not a number", 60, "stopped unexpectedly .ValueError"),
    ],
)
def test_a_refusal_names_its_limit(function, argument, seconds, named):
    with pytest.raises(InputError) as refusal:
        capped.call(function, argument, seconds=seconds, memory_bytes=512 * MIB)
    assert re.search(named, refusal.value.text.en)


def test_items_come_from_a_worker_which_starts_no_other():
    found = list(capped.stream(process_ids, 1201, seconds=60, memory_bytes=512 * MIB))
    assert len(found) == 1201 and os.getpid() not in found
    assert len(set(capped.call(nested_process_id, seconds=60, memory_bytes=512 * MIB))) == 1


def test_a_word_table_is_refused_by_its_elements(tmp_path):
    with pytest.raises(InputError, match="xml_nodes"):
        list(read_rows(word_bomb(tmp_path / "表.docx", 3_000_001)))


@pytest.mark.parametrize("limit", ["table_cells", "table_characters"])
def test_a_merged_cell_counts_each_time_that_it_stands(limit, tmp_path):
    path = save_xlsx(tmp_path / "表.xlsx", [["题名", n] for n in range(6)], merged=["A1:A6"])
    with pytest.raises(InputError, match=limit):
        list(parse_rows(path, Limits(**{limit: 11})))


def test_a_web_page_too_large_for_the_worker_is_not_read_in_part(tmp_path):
    (path := tmp_path / "表.html").write_text("<table>" + "<tr><td>a" * 1_500_000)
    with pytest.raises(InputError, match="memory_bytes"):
        list(capped.stream(parse_rows, path, seconds=120, memory_bytes=256 * MIB))
