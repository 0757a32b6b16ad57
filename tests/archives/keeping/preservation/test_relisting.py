from unittest import mock

from archives.core import listing, vault
from archives.core.models import ObjectHead
from archives.core.store import Store
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.backup.sets import BackupSet
from tests.builders.damage import flip_byte, open_up
from tests.builders.holdings import file_records, package


def walked():
    return {object_id: vault.store().head(object_id) for object_id in vault.store().object_ids()}


def backed_up(location):
    target = BackupSet.of(location)
    return {entry.object_id: entry.version for entry in target.entries(target.manifest())}


def without_log(heads):
    return {object_id: head for object_id, head in heads.items() if ":log:" not in object_id}


def test_a_backup_finds_every_object_without_a_walk(fonds, records, location):
    file_records(fonds, package(3))
    open_up(records[1])
    assert dict(listing.heads()) == walked()
    with mock.patch.object(Store, "object_keys", side_effect=AssertionError):
        assert back_up(location, None).damaged == []
    assert without_log(backed_up(location)) == without_log(walked())


def test_a_store_from_before_the_list_is_listed_by_its_first_backup(records, location):
    ObjectHead.objects.all().delete()
    open_up(records[1])
    back_up(location, None)
    assert dict(listing.heads()) == walked()


def test_the_audit_checks_what_the_list_lacks_and_puts_it_right(records, location, command, pdf_of):
    listing.note({records[1].object_id: 0, records[0].object_id: 7, "urn:lantai:batch:none": 1})
    flip_byte(pdf_of(records[1]))
    assert command("audit")[1]["damaged"] == [records[1].code]
    assert dict(listing.heads()) == walked()
