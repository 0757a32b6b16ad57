import re
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps

from archives.core.refusals import Refused
from archives.keeping.preservation.audit.running import run_audit, start_audit
from archives.keeping.preservation.rebuilding import rebuild
from archives.models import HoldKind, Record, Volume
from archives.records import volumes
from archives.records.holds import place_holds
from archives.workbench.boxes import demo, finding_aids, packing
from archives.workbench.boxes.fillings import fillings_of
from archives.workbench.boxes.models import Box
from tests.builders.lists import act
from tests.builders.volumes import list_rows, listed_volume, row
from tests.pdfs import pdf_pages, pdf_text


def boxes(officer):
    """Each box's series and number, with how many volumes and items it holds."""
    found = fillings_of(Box.objects.visible_to(officer))
    return [(one.box.series, one.number, len(one.volumes), len(one.records)) for one in found]


@pytest.fixture
def imported(fonds):
    list_rows(
        fonds,
        row("2005-1", {"盒号": "001"}),
        row("2005-2", {"HH": "第1盒"}),
        row("2005-3", {"盒号": "—"}),
        row("2006-1", {"盒号": "1.0"}),
    )
    listed_volume(fonds, kept={"盒号": "甲2"})
    return [("2005", "1", 0, 2), ("2006", "1", 0, 1), ("J183-001", "甲2", 1, 3)]


def test_an_imported_number_puts_a_record_or_a_volume_in_that_box_of_its_series(officer, imported):
    assert boxes(officer) == imported


def test_rows_that_an_earlier_release_imported_get_their_boxes(officer, imported):
    Box.objects.all().delete()
    import_module("archives.workbench.boxes.migrations.0002_imported_numbers").place(apps, None)
    assert boxes(officer) == imported


def test_boxes_are_filled_shelved_shown_and_rebuilt(client, fonds, officer, make_user):
    first, *_others = [listed_volume(fonds, number) for number in (1, 2, 3)]
    client.force_login(officer)
    act(client, "/records/volumes/", "pack", all_matching=1, per_box=2)
    act(client, "/records/boxes/?number=1", "shelve", all_matching=1, room="东库", cabinet="12", shelf="3")
    assert list(run_audit(start_audit(officer)).findings.all()) == []
    Box.objects.all().delete()
    rebuild()
    assert boxes(officer) == [("J183-001", "1", 2, 6), ("J183-001", "2", 1, 3)]
    pages = [first.get_absolute_url(), first.items.first().get_absolute_url()]
    assert all("东库" in client.get(url).text for url in (*pages, Box.objects.first().get_absolute_url()))
    act(client, "/records/boxes/?number=2", "empty", all_matching=1)
    assert boxes(officer) == [("J183-001", "1", 2, 6)]
    client.force_login(make_user("requester"))
    assert not any("东库" in client.get(url).text for url in pages)


def test_numbers_go_on_after_the_last_box_and_a_given_one_adds_to_its_box(fonds, officer, imported):
    loose = Record.objects.filter(code="2005-3")
    packing.pack_records(loose, officer)
    assert boxes(officer)[:2] == [("2005", "1", 0, 2), ("2005", "2", 0, 1)]
    packing.pack_records(loose, officer, first_box=1)
    assert boxes(officer)[:2] == [("2005", "1", 0, 3), ("2006", "1", 0, 1)]


def test_an_item_stays_in_its_own_box_until_its_volume_is_packed(fonds, officer, imported):
    volumes.put_in(Volume.objects.get(), Record.objects.filter(code="2006-1"), officer)
    assert boxes(officer)[1:] == [("2006", "1", 1, 1), ("J183-001", "甲2", 1, 3)]
    packing.pack_volumes(Volume.objects.all(), officer, first_box=9)
    assert boxes(officer)[1:] == [("J183-001", "9", 1, 4)]


def test_nothing_is_packed_if_one_record_is_in_a_transfer(officer, imported):
    place_holds(Record.objects.filter(code="2006-1"), HoldKind.TRANSFER, "transfer:1", "移交")
    with pytest.raises(Refused, match="2006-1"):
        packing.pack_records(Record.objects.all(), officer, first_box=5)
    assert boxes(officer) == imported


def test_numbers_given_for_printing_are_saved_and_spare_what_is_in_a_box(client, fonds, officer):
    list_rows(fonds, *(row(f"1-{n}", category=one) for n, one in enumerate(("WS", "WS", "WS", "ZP"), 1)))
    list_rows(fonds, row("1-5", {"盒号": "8"}))
    client.force_login(officer)
    answers = {"kind": "remarks", "thickness": 40, "first_box": 1, "per_box": 2}
    pdf = b"".join(act(client, "/records/", "print", all_matching=1, **answers))
    counts = [("1", 2), ("2", 1), ("3", 1), ("8", 1)]
    assert [(n, int(count)) for n, count in re.findall(r"第(\d)盒）共有文件(\d)件", pdf_text(pdf))] == counts
    assert [(number, count) for _series, number, _volumes, count in boxes(officer)] == counts


def test_a_box_of_three_volumes_prints_its_true_range_linked_or_not(fonds, officer):
    for number in (1, 2, 3):
        listed_volume(fonds, number, items=1, kept={"盒号": "1"})
    list_rows(fonds, *(row(f"J183-002-000{n}-001", {"盒号": "1"}, item_number="1") for n in (4, 5, 6)))
    one_of_each = Record.objects.filter(code__in=["J183-001-0002-001", "J183-002-0005-001"])
    _cover, linked, _cover, unlinked = pdf_pages(finding_aids.print_finding_aid(one_of_each, "box", officer))
    assert "目录号001起止卷号0001至0003盒号1" in linked
    assert "起止件号0004-001至0006-001盒号1" in unlinked


def test_the_spine_of_a_single_item_names_it_once(fonds, officer):
    volume = listed_volume(fonds, items=1, kept={"盒号": "1"})
    _cover, spine = pdf_pages(finding_aids.print_finding_aid(volume.items.all(), "box", officer))
    assert "起止卷号0001起止件号001盒号1" in spine


def test_the_stocktaking_list_walks_the_shelves_and_counts_what_is_lent(officer, imported):
    for series, cabinet in (("2005", "10"), ("J183-001", "9")):
        packing.shelve(Box.objects.filter(series=series), officer, "东库", cabinet, "一")
    place_holds(Record.objects.filter(code="2005-2"), HoldKind.LOAN, "loan:1", "借阅")
    place_holds(Record.objects.filter(code="2005-1"), HoldKind.LOAN, "grant:1", "在线阅览")
    text = pdf_text(finding_aids.print_stocktaking(Box.objects.visible_to(officer), officer))
    assert "共3盒，1卷，6件，其中借出1件" in text
    assert re.findall(r"东库\d+|未上架", text) == ["东库9", "东库10", "未上架"]


def test_the_demonstration_shelves_its_volumes_and_keeps_imported_numbers(fonds, officer, imported):
    listed_volume(fonds, 2)
    demo.seed(SimpleNamespace(fonds=fonds, users={"officer": officer}))
    assert sorted(boxes(officer)) == sorted([*imported, ("J183-001", "1", 1, 3)])
    assert not Box.objects.filter(room="").exists()


def test_a_new_box_inherits_no_place_from_an_emptied_one(fonds, officer):
    listed_volume(fonds, kept={"盒号": "1"})
    packing.shelve(Box.objects.all(), officer, "东库")
    packing.empty(Box.objects.all(), officer)
    packing.pack_volumes(Volume.objects.all(), officer)
    assert list(Box.objects.visible_to(officer).values_list("number", "room")) == [("2", "")]
