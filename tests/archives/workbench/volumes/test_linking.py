import pytest
from django.utils import translation

from archives.core.refusals import Refused
from archives.models import HoldKind, Record, Volume
from archives.records import volumes
from archives.records.holds import place_holds
from archives.records.volume_contents import contents_of
from archives.workbench.volumes import linking
from archives.workbench.volumes.codes import named_volume
from oversight.statistics import Scope, holdings
from tests.builders.volumes import list_rows, listed_volume, row


@pytest.mark.parametrize(
    ("code", "kept", "item", "volume"),
    [
        ("J183-001-0007-002", {}, "", "J183-001-0007"),
        ("J183-KJ·JJ·02-001-002", {}, "", "J183-KJ·JJ·02-001"),
        ("J183-KJ·JJ·02-001", {}, "", "J183-KJ·JJ·02-001"),
        ("J183-ZP·2014-Y-0001-0002", {}, "", "J183-ZP·2014-Y-0001"),
        ("永-007-2", {"AJH": "7"}, "", "永-007"),
        ("永-7-7", {"案卷号": "7"}, "7", "永-7"),
        ("J183-1-7-7", {"案卷号": "7"}, "", "J183-1-7"),
        ("J183-1-7", {"案卷号": "7.0"}, "", "J183-1-7"),
        ("J183-1-7", {"件数": "12"}, "", "J183-1-7"),
        ("文-503", {"案卷号": "7", "目录号": "2"}, "3", "J183-2-7"),
        ("文-503", {"案卷号": "7"}, "3", "J183-1985-D10-7"),
        ("文-503", {"案卷级档号": "卷-9"}, "", "卷-9"),
        ("J183-WS·2014-D30-BGS-0015", {}, "15", ""),
        ("J183-2005-30-12", {"案卷号": "—"}, "12", ""),
    ],
)
def test_a_rows_volume_is_read_from_its_code_or_its_kept_columns(code, kept, item, volume):
    assert named_volume(row(code, kept, fonds="J183", item_number=item)) == volume


@pytest.fixture
def old_rows(fonds):
    list_rows(
        fonds,
        row("7-1", {"立卷人": "立卷员"}, title="水库卷", pages=99),
        row("7-1-1", {"页号": "1"}, pages=2),
        row("7-1-2", {"页号": "3-5"}, pages=3),
        row("J183-002-0001-001"),
        row("J183-003-0001", {"件数": "40"}, title="只有案卷目录", pages=120),
        row("J183-WS·2014-D30-BGS-0015"),
    )


def test_rows_are_linked_after_a_preview_and_counted_as_volumes_and_items(
    client, officer, fonds, old_rows, django_capture_on_commit_callbacks
):
    client.force_login(officer)
    preview = client.get("/records/volumes/link/")
    assert ("水库卷" in preview.text, preview.context["item_count"], Volume.objects.count()) == (True, 3, 0)
    with django_capture_on_commit_callbacks(execute=True):
        client.post("/records/volumes/link/", dict(preview.context["carried"]))
    found = contents_of(Volume.objects.all(), officer)
    assert [(one.volume.code, one.volume.title, one.count, one.pages) for one in found] == [
        ("7-1", "水库卷", 2, 5),
        ("J183-002-0001", "", 1, None),
        ("J183-003-0001", "只有案卷目录", 0, 120),
    ]
    assert (found[0].description.compiled_by, found[0].items[1].document.description.page_number) == (
        "立卷员",
        "3-5",
    )
    assert linking.propose(fonds) == []
    with translation.override("en"):
        totals = {str(table.title): table.totals for table in holdings(Scope(officer, fonds))}
    assert (totals["Holdings by year"][0], totals["Volumes: Year"]) == (4, [3, 3])


def test_nothing_is_linked_that_the_preview_did_not_show(fonds, old_rows):
    previewed = linking.digest_of(linking.propose(fonds, "7-"))
    list_rows(fonds, row("7-1-3"))
    with pytest.raises(Refused):
        linking.link(fonds, "7-", previewed, None)
    assert not Volume.objects.exists()


def test_linking_undoes_no_decision_and_lends_no_hidden_title(fonds, old_rows):
    held = listed_volume(fonds)
    volumes.take_out(held, Record.objects.filter(code="J183-001-0001-001"), None, "误入")
    list_rows(fonds, row("J183-1-1-9"))
    Record.objects.filter(code="7-1").update(level="restricted")
    place_holds(Record.objects.filter(code="J183-002-0001-001"), HoldKind.TRANSFER, "transfer:1", "移交")
    linking.link(fonds, "", linking.digest_of(linking.propose(fonds)), None)
    assert sorted(held.items.values_list("code", flat=True)) == [
        "J183-001-0001-002",
        "J183-001-0001-003",
        "J183-1-1-9",
    ]
    assert dict(Volume.objects.exclude(pk=held.pk).values_list("code", "title")) == {
        "7-1": "",
        "J183-003-0001": "只有案卷目录",
    }
