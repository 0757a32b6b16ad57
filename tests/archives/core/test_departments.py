import pytest
from django.urls import reverse

from archives.core import departments, offices
from archives.core.refusals import Refused
from archives.keeping.preservation.audit.rows import differing_columns
from archives.keeping.preservation.rebuilding import rebuild
from archives.models import Record
from archives.workbench.catalogues.importing import carry_out, plan_import
from tests.builders.prefiling import complete_document
from tests.builders.tables import save_csv


def import_under(fonds, folder, *names):
    rows = [[f"12-1-{n}", "通知", "永久", name] for n, name in enumerate(names, 1)]
    save_csv(path := folder / "目录.csv", [["档号", "题名", "保管期限", "机构"], *rows], "utf-8")
    carry_out(plan_import(fonds, path, path.name, None), None)


def standing(fonds):
    assert not any(differing_columns(record, record.document) for record in Record.objects.all())
    return list(fonds.departments.values_list("code", flat=True)), [
        r.department.code for r in Record.objects.all()
    ]


def test_an_import_finds_a_department_by_its_name_or_code(fonds, tmp_path):
    offices.update_fonds(fonds, None, departments={"BGS": "办公室"})
    import_under(fonds, tmp_path, "办公室", "bgs", "BGS")
    assert standing(fonds) == (["BGS"], ["BGS"] * 3)


def test_a_built_code_is_the_same_by_name_and_by_code_and_an_old_one_is_not_doubled(fonds, tmp_path):
    def imported(department):
        rows = [["年度", "保管期限", "机构", "件号", "题名"], ["2003", "永久", department, "1", "通知"]]
        save_csv(path := tmp_path / "目录.csv", rows, "utf-8")
        carry_out(plan_import(fonds, path, path.name, None), None)
        return sorted(Record.objects.values_list("code", flat=True))

    offices.update_fonds(fonds, None, departments={"BGS": "办公室"})
    assert imported("办公室") == imported("BGS") == ["J183-WS·2003-Y-BGS-0001"]
    before = imported("人事处")
    departments.correct_code(fonds.departments.get(code="人事处"), "RSC", None)
    fonds.refresh_from_db()
    assert imported("人事处") == before


def test_strays_are_corrected_merged_and_removed_for_good(fonds, officer, client, tmp_path):
    import_under(fonds, tmp_path, "办公室", "人事处")
    offices.update_fonds(fonds, None, departments={"BGS": "办公室", "X": ""})
    keys = dict(fonds.departments.values_list("code", "pk"))
    document = complete_document(fonds, officer, department=fonds.departments.get(code="办公室"))
    with pytest.raises(Refused):
        departments.remove(document.department, officer)

    client.force_login(officer)
    for answers in (
        {"department": keys["办公室"], "action": "merge", "into": keys["BGS"]},
        {"department": keys["人事处"], "action": "correct", "code": "rsc"},
        {"department": keys["X"], "action": "remove"},
    ):
        url = reverse("archives:fonds_departments", args=[fonds.uuid])
        assert client.post(url, answers | {"reviewed": "1"}).status_code == 302
    document.refresh_from_db()
    assert (document.department.code, fonds.departments.get(code="RSC").name) == ("BGS", "人事处")
    assert standing(fonds) == (["BGS", "RSC"], ["BGS", "RSC"])
    rebuild()
    assert standing(fonds) == (["BGS", "RSC"], ["BGS", "RSC"])
