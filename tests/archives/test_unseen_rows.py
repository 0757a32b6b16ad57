"""Whoever imports a catalogue or a schedule is told what its file did not show."""

from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from tests.builders.tables import CATALOGUE, SCHEDULE
from tests.builders.workbooks import Page, as_xlsx


@pytest.mark.parametrize(
    ("rows", "route", "command"),
    [
        (CATALOGUE, "/catalogues/import/", "import_catalog"),
        (SCHEDULE, "/schedules/import/", "import_schedule"),
    ],
)
def test_page_and_command_name_what_is_left_out(fonds, officer, client, tmp_path, rows, route, command):
    data = as_xlsx(Page(rows, hidden_rows={2}), Page(rows, "<b>旧稿", "hidden"))
    client.force_login(officer)
    page = client.post(
        route, {"fonds": fonds.pk, "file": SimpleUploadedFile("表.xlsx", data)}, follow=True
    ).text
    assert "第 3 行被隐藏" in page
    assert "工作表“&lt;b&gt;旧稿”是隐藏的" in page

    (tmp_path / "表.xlsx").write_bytes(data)
    call_command(command, tmp_path / "表.xlsx", "--fonds", fonds.code, stdout=(out := StringIO()))
    assert "第 3 行被隐藏" in out.getvalue()
    assert "工作表“<b>旧稿”是隐藏的" in out.getvalue()
