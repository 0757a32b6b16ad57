from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from archives.core import offices
from archives.core.refusals import NotAllowed, Refused
from archives.records import numbering
from archives.records.numbering import Place, claim_codes, release_codes
from tests.builders.holdings import file_records, package

OFFICE = Place(year=2014, retention="D30", department="BGS")


def claim(fonds, place, *holders):
    return list(claim_codes(fonds, dict.fromkeys(holders, place)).values())


@pytest.mark.parametrize(
    ("category", "pattern", "second", "later"),
    [
        ("WS", "retention_department", "WS·2014-Y-01-0002", "WS·2014-Y-01-0003"),
        ("WS", "retention", "WS·2014-Y-0002", "WS·2014-Y-0003"),
        ("WS", "department_retention", "WS·2014-01-Y-0002", "WS·2014-01-Y-0003"),
        ("ZY", "volume", "ZY·A1·2014-002", "ZY·A1·2014-003"),
        ("ZY", "item_in_volume", "ZY·A1·2014-001-002", "ZY·A1·2014-002-001"),
        ("KJ·JJ", "volume", "KJ·JJ·A1-002", "KJ·JJ·A1-003"),
        ("KJ·KY", "item_in_volume", "KJ·KY·A1-001-002", "KJ·KY·A1-002-001"),
        ("KJ·SB", "volume", "KJ·SB·A1-002", "KJ·SB·A1-003"),
        ("ZP", "item_in_volume", "ZP·2014-Y-0001-0002", "ZP·2014-Y-0002-0001"),
        ("LY", "retention", "LY·2014-Y-002", "LY·2014-Y-003"),
        ("LX", "retention", "LX·2014-Y-002", "LX·2014-Y-003"),
    ],
)
def test_every_category_and_pattern(fonds, category, pattern, second, later):
    numbering.set_patterns(fonds, {category: pattern}, None)
    place = Place(category=category, year=2014, retention="Y", department="01", classification="A1")
    assert claim(fonds, place, "a", "b")[1] == f"J183-{second}"
    assert claim(fonds, place, "c", "b") == [f"J183-{later}", f"J183-{second}"]


def test_a_named_volume_is_continued_and_its_number_is_taken(fonds):
    numbering.set_patterns(fonds, {"ZY": "item_in_volume"}, None)
    place = Place(category="ZY", year=2014, classification="A", volume="7")
    assert claim(fonds, place, "a") + claim(fonds, place, "b") == [f"J183-ZY·A·2014-007-00{n}" for n in "12"]
    numbering.set_patterns(fonds, {"ZY": "volume"}, None)
    assert claim(fonds, place, "c") == ["J183-ZY·A·2014-008"]


def test_numbers_follow_the_holdings_and_freed_ones_come_first(fonds):
    file_records(fonds, package(15))
    assert [code[-2:] for code in claim(fonds, OFFICE, "x#1", "x#2", "xy")] == ["16", "17", "18"]
    file_records(fonds, package(16))
    release_codes(["x"])
    assert [code[-2:] for code in claim(fonds, OFFICE, "c", "d")] == ["17", "19"]


def test_moving_to_another_place_frees_the_old_code(fonds):
    [old] = claim(fonds, OFFICE, "a")
    assert claim(fonds, Place(year=2014, retention="Y", department="BGS"), "a") == ["J183-WS·2014-Y-BGS-0001"]
    assert claim(fonds, OFFICE, "b") == [old]


def test_the_region_sets_the_default_and_a_missing_part_is_named(fonds, make_user):
    offices.update_fonds(fonds, None, region="jiangxi")
    with pytest.raises(Refused, match="BGS"):
        claim(fonds, OFFICE, "a")
    with pytest.raises(Refused, match="ZY"):
        claim(fonds, Place(category="ZY", year=2014), "a")
    with pytest.raises(NotAllowed):
        numbering.set_patterns(fonds, {"WS": "retention"}, make_user("clerk"))


def test_concurrent_claims_leave_no_gap_and_no_double(transactional_db, fonds):
    def work(worker):
        try:
            return [claim(fonds, OFFICE, f"{worker}-{turn}")[0] for turn in range(5)]
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as threads:
        codes = [code for found in threads.map(work, range(4)) for code in found]
    assert sorted(int(code[-4:]) for code in codes) == list(range(1, 21))
