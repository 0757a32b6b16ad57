"""A large batch is staged by worker processes, and is still filed wholly or not at all."""

import pytest

from archives.core import vault
from archives.core.refusals import Refused
from archives.filing import deciding, storing
from archives.models import Record
from archives.records import staging
from tests.builders.holdings import checked_batch, package, write_batch
from tests.builders.ocfl import assert_valid_ocfl


def test_a_file_that_changed_stops_the_whole_batch_until_it_is_put_back(fonds, monkeypatch):
    monkeypatch.setattr(staging, "WORTH_PROCESSES", 1)
    path = write_batch([package(number) for number in (1, 2, 3)])
    batch, changed = checked_batch(fonds, path), sorted(path.glob("*.zip"))[1]
    original = changed.read_bytes()
    changed.write_bytes(original + b"\0")

    deciding.accept_batch(batch, None, "scanned")
    with pytest.raises(Refused):
        storing.file_batch(batch)
    assert (batch.state, Record.objects.count()) == ("passed", 0)
    assert not list(vault.store().work.rglob("record.json"))

    changed.write_bytes(original)
    deciding.accept_batch(batch, None, "scanned")
    assert storing.file_batch(batch) == Record.objects.count() == 3
    for record in Record.objects.all():
        assert vault.store().read(record.object_id, "record.json") == record.document.encode()
    assert_valid_ocfl(vault.store().storage.root)
