import io
import json
import shutil

import pytest
from django.core.management import call_command

from archives.core import vault
from archives.core.store.layout import object_key
from archives.disposal import appraising, destruction
from archives.disposal.models import Decision
from archives.filing import deciding
from archives.keeping.preservation.backup.making import back_up
from archives.keeping.preservation.destruction import destroy_copies
from archives.keeping.preservation.locations import location_at
from archives.keeping.preservation.rebuilding import rebuild
from archives.models import Batch, BatchPackage, Record
from archives.workbench.catalogues import uploads
from archives.workbench.catalogues.importing import carry_out, plan_import
from archives.workbench.catalogues.models import CatalogueImport
from tests.builders.holdings import file_records, package
from tests.builders.ocfl import assert_valid_ocfl

LISTED, FILED, NOTE = "旧目录中的值班表", "来包中的值班表", "只见于备注的话"
GONE = f"12-1-1,{LISTED},19980501,10年,{NOTE}\n"


def table(*rows):
    return "".join(["档号,题名,日期,保管期限,备注\n", *rows]).encode()


def import_rows(fonds, folder, *rows):
    (path := folder / "目录.csv").write_bytes(table(*rows))
    carry_out(plan_import(fonds, path, path.name, None), None)


def objects_with(root, text):
    holding = (path for path in root.rglob("*") if path.is_file() and text.encode() in path.read_bytes())
    return sorted(path.name for path in holding)


def audit(*flags):
    call_command("audit", *flags, "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())["damaged"]


@pytest.mark.django_db(transaction=True)
def test_only_the_tombstone_keeps_a_destroyed_records_title(fonds, officer, make_user, home, tmp_path):
    import_rows(fonds, tmp_path, GONE, "12-1-2,留存的,19980502,永久,\n")
    import_rows(fonds, tmp_path, GONE, "12-1-3,后补的,19980503,永久,\n")
    faulty = uploads.receive(fonds, officer, "x.csv", [table(GONE.replace(NOTE, "另一备注"))])
    uploads.prepare_preview(faulty, officer)
    assert NOTE in str(faulty.preview)
    file_records(fonds, package(1, year=2001, retention="D10", title=FILED), package(2))
    deciding.register_batch(batch := Batch.objects.get(), officer, deciding.Registration(received_by="李四"))
    back_up(location := location_at(tmp_path / "backup", None), None)
    stale = shutil.copytree(tmp_path / "backup", tmp_path / "stale")

    appraisal = appraising.open_appraisal(appraising.expired(officer), officer)
    appraising.decide(appraisal, appraisal.items.all(), officer, Decision.DESTROY, "无查考价值")
    appraising.submit(appraisal, officer)
    appraising.approve(appraisal, make_user("approver"))
    for _ in range(2):
        destruction.witness(appraisal, make_user("clerk"))
    assert destruction.destroy(appraisal, officer) == 2
    destroy_copies()
    import_rows(fonds, tmp_path, GONE, "12-1-4,再补的,19980504,永久,\n")

    for root in (home / "store", tmp_path / "backup/store"):
        assert [objects_with(root, text) for text in (LISTED, FILED, NOTE)] == [["record.json"]] * 2 + [[]]
    assert NOTE not in str(list(CatalogueImport.objects.values_list("preview")))
    assert back_up(location, None).damaged == []
    assert_valid_ocfl(vault.store().storage.root)
    assert rebuild().unreadable == audit() == []
    assert Record.objects.kept().count() == 4
    assert [row.result.title[:3] for row in BatchPackage.objects.all()] == ["***", "关于开"]
    assert Batch.objects.get().registration["received_by"] == "李四"

    shutil.rmtree(home / "store" / object_key(batch.object_id))
    assert audit("--repair", "--from", str(stale)) == []
    assert objects_with(home / "store", FILED) == ["record.json"]
