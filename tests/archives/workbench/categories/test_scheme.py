import io

import lxml.html
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from archives.core.refusals import NotAllowed, Refused
from archives.filing import deciding, storing
from archives.keeping.preservation import rebuilding
from archives.models import Event, Record, Role
from archives.records import numbering, scheme_changes
from archives.records.categories import category_of, scheme_of
from archives.records.editable import editable_columns
from archives.records.holds import place_holds
from archives.records.models import Batch, HoldKind
from archives.workbench.catalogues.exporting import export_catalogue
from archives.workbench.categories import mapping
from archives.workbench.prefiling import arranging, entering, tasks
from archives.workbench.prefiling.components import lacking
from archives.workbench.prefiling.models import Document
from infopack.categories import Category, Field, FieldType
from infopack.model import Description, ExtraField
from infopack.text import InputError
from tests.builders.files import html_bytes, image_bytes
from tests.builders.holdings import checked_batch, file_records, package, write_batch
from tests.builders.prefiling import add


def browser(user):
    client = Client()
    client.force_login(user)
    return client


def submit(client, url, **values):
    """Send the page's form as a browser would, with these values typed."""
    form = lxml.html.fromstring(client.get(url).text).xpath("//main//form[@method='post']")[0]
    data = {}
    for name, value in form.form_values():
        data.setdefault(name, []).append(value)
    return client.post(url, data | values)


def errors(response):
    return str(response.context["form"].errors) if response.status_code == 200 else ""


def holding(fonds, *rows):
    extras = ([ExtraField(key=key, value=value) for key, value in row.items()] for row in rows)
    return file_records(fonds, *(package(n, extra=extra) for n, extra in enumerate(extras, 1)))


def save(fonds, label, key="", **values):
    return scheme_changes.save_field(fonds, None, "WS", Field(key=key, label=label, **values))


def found(client, **query):
    return [row["code"][-1] for row in client.get("/api/v1/records/", query).json()["results"]]


def filed(fonds, officer, *documents):
    fonds.refresh_from_db()
    entering.hand_over(documents, officer)
    arranging.classify(documents, officer, None, "Y")
    arranging.number(fonds, documents, officer)
    tasks.send(fonds, documents, officer)
    batch = Batch.objects.latest("pk")
    assert batch.state == "passed", [str(finding.message) for finding in batch.report().all_findings()]
    deciding.accept_batch(batch, officer, "已查杀")
    storing.file_batch(batch)
    return [Record.objects.get(code=document.code) for document in documents]


def entered(client, category, **details):
    url = client.post("/prefiling/new/", {"category": category}).url
    response = submit(client, url, **{"title": "样例", "author": "示例局", "date": "2024-03-01"} | details)
    assert not errors(response)
    return Document.objects.latest("pk")


def test_an_officer_defines_a_category_and_files_a_record_of_it(fonds, officer):
    client, base = browser(officer), f"/categories/{fonds.uuid}"
    pattern = "{全宗号}-合同·{年度}-{件号:2}"
    assert not errors(
        submit(client, f"{base}/new/", name="合同", code="ht", code_pattern=pattern, formats="html")
    )
    for values in (
        {"label": "对方单位", "required": "on", "length": 10},
        {"label": "金额", "type": "number"},
        {"label": "签订日", "type": "date", "stands_for": "date"},
    ):
        assert not errors(submit(client, f"{base}/of/HT/field/", **values))
    assert "对方单位" in client.get(f"{base}/of/HT/").text and "J183-合同·" in client.get(f"{base}/").text
    url = client.post("/prefiling/new/", {"category": "HT"}).url
    refused = submit(client, url, title="租约", author="示例局", date="2024-03-01", field_金额="一万元")
    assert set(refused.context["form"].errors) == {"field_金额", "field_对方单位"}
    assert "签订日" in refused.text and "主送" not in refused.text
    document = entered(client, "HT", field_对方单位="甲公司", field_金额="1,200.50")
    assert len(lacking(document)) == 1
    with pytest.raises(Refused, match="HTML"):
        add(document, officer, "main", "扫描.jpg", image_bytes())
    add(document, officer, "main", "租约.html", html_bytes())

    (record,) = filed(fonds, officer, document)
    description = record.document.description
    assert (record.code, record.category, description.direction) == ("J183-合同·2024-01", "HT", None)
    assert [(one.key, one.value) for one in description.extra] == [
        ("对方单位", "甲公司"),
        ("金额", "1200.50"),
    ]
    listed = client.get("/records/", {"category": "HT", "field_金额_min": "1000"}).text
    assert "甲公司" in listed and "签订日" in listed and "门类 合同" in listed
    assert "甲公司" not in client.get("/records/", {"category": "HT", "field_金额_max": "999"}).text
    assert "有档案" in errors(submit(client, f"{base}/of/HT/remove/"))


def test_a_photograph_a_voucher_and_an_object_need_no_process_or_direction(fonds, officer):
    client = browser(officer)
    photograph = entered(client, "ZP", field_地点="礼堂")
    voucher, medal = (
        entered(client, "KU", field_会计资料形式="会计凭证"),
        entered(client, "SW", field_数量="2"),
    )
    add(photograph, officer, "main", "合影.jpg", image_bytes())
    add(voucher, officer, "main")
    records = filed(fonds, officer, photograph, voucher, medal)
    assert [(one.code, one.category, one.document.description.volume) for one in records] == [
        ("J183-ZP·2024-Y-0001-0001", "ZP", "J183-ZP·2024-Y-0001"),
        ("J183-KU·2024-001-001", "KU", "J183-KU·2024-001"),
        ("J183-SW·2024-Y-0001", "SW", ""),
    ]
    assert records[0].volume.code == "J183-ZP·2024-Y-0001" and not records[2].volume
    page = client.get(records[0].get_absolute_url()).text
    assert "摄影者" in page and "礼堂" in page and "照片" in page
    assert "direction" in errors(client.post("/prefiling/new/", {"category": "WS"}))


def test_codes_of_an_own_pattern_run_on_by_volume(fonds):
    pattern = "{全宗号}-{目录号}-{案卷号}-{件号:3}"
    scheme_changes.add_category(
        fonds, None, Category(code="HT", name="合同", by_volume=True, code_pattern=pattern)
    )
    place = numbering.Place(category="HT", classification="007")
    assert list(numbering.claim_codes(fonds, dict.fromkeys("ab", place)).values())[1] == "J183-007-001-002"
    assert numbering.claim_codes(fonds, {"c": place}) == {"c": "J183-007-002-001"}
    with pytest.raises(Refused, match="目录号"):
        numbering.first_code(fonds, numbering.Place(category="HT"))


def test_changing_a_field_loses_no_value(fonds, officer, make_user):
    client = browser(officer)
    save(fonds, "载体", type=FieldType.LIST, choices=("纸", "光盘"))
    record, _other = holding(fonds, {"载体": "光盘"}, {"载体": "纸"})
    changed = submit(client, f"/categories/{fonds.uuid}/of/WS/field/?key=载体", label="介质", choices="纸")
    assert [row["key"] for row in client.get(changed.url).context["rows"]] == [record.pk]
    page = client.get(record.get_absolute_url()).text
    assert "介质" in page and "光盘（不再符合" in page
    page = browser(make_user(Role.REQUESTER)).get(record.get_absolute_url()).text
    assert "光盘" in page and "不再符合" not in page
    assert not errors(submit(client, f"/records/{record.uuid}/correct/", note="核对过", reason="核对"))

    scheme_changes.remove_field(fonds, None, "WS", "载体")
    assert "介质（已删除的字段）" in client.get(record.get_absolute_url()).text
    assert save(fonds, "介质").key == "载体" and found(client, field_载体="光盘") == ["1"]
    assert not errors(submit(client, f"/records/{record.uuid}/correct/", field_载体="磁带", reason="核对"))
    assert found(client, field_载体="磁带") == ["1"]
    assert "<td>光盘</td><td>磁带</td>" in client.get(record.get_absolute_url()).text


def test_a_personal_field_is_hidden_by_the_scheme_as_it_is(fonds, officer, make_user):
    (record,) = holding(fonds, {"住址": "梧桐巷"})
    keeper, clerk = browser(officer), browser(make_user(Role.CLERK))

    def told(client):
        urls = (
            record.get_absolute_url(),
            f"/api/v1/records/{record.uuid}/",
            "/records/?category=WS&export=csv",
        )
        shown = any("梧桐巷" in b"".join(client.get(url)).decode() for url in urls)
        return shown, bool(found(client, q="梧桐巷"))

    save(fonds, "住址")
    assert told(clerk) == (True, True) and found(clerk, field_住址="梧桐") == ["1"]
    save(fonds, "住址", "住址", personal=True)
    assert told(clerk) == (False, False) and found(clerk, field_住址="梧桐") == []
    assert told(keeper) == (True, True) and found(keeper, field_住址="梧桐") == ["1"]
    scheme_changes.import_scheme(
        fonds, None, [Category(code="WS", name="文书", fields=(Field(key="住址", label="住址"),))]
    )
    scheme_changes.remove_field(fonds, None, "WS", "住址")
    rebuilding.rebuild()
    assert told(clerk) == (False, False)
    save(fonds, "住址")
    assert told(clerk) == (True, True)


def test_a_catalogue_is_exported_with_the_fields_as_they_are_today(fonds):
    holding(fonds, {"住址": "梧桐巷", "载体": "光盘"})
    save(fonds, "住址", personal=True), save(fonds, "介质", "载体")
    export_catalogue(fonds, "csv", stream := io.BytesIO(), None)
    heading, row = stream.getvalue().decode().splitlines()
    assert (heading.rpartition(",")[2], row.rpartition(",")[2]) == ("介质", "光盘") and "梧桐巷" not in row


def test_ranges_of_dates_and_numbers_and_unreadable_bounds(fonds, officer):
    holding(
        fonds, {"到期": "2020年5月6日", "金额": "9"}, {"到期": "2021-01-01", "金额": "10"}, {"金额": "若干"}
    )
    save(fonds, "到期", type=FieldType.DATE), save(fonds, "金额", type=FieldType.NUMBER)
    client = browser(officer)
    assert found(client, field_到期_max="2020") == ["1"] and found(client, field_金额_min="9.5") == ["2"]
    assert client.get("/api/v1/records/", {"field_金额_min": "多"}).status_code == 400
    assert client.get("/api/v1/categories/").json()[0]["categories"][0]["fields"][1]["type"] == "number"


def test_a_scheme_is_exported_and_imported_elsewhere(fonds, other_fonds, officer, make_user):
    scheme_changes.add_category(fonds, officer, Category(code="HT", name="合同"))
    save(fonds, "紧急", type=FieldType.YES_NO)
    data = b"".join(browser(officer).get("/categories/?export=json"))
    with pytest.raises(NotAllowed):
        scheme_changes.import_scheme(other_fonds, officer, [])
    client, url = (
        browser(make_user(Role.OFFICER, fonds=other_fonds)),
        f"/categories/{other_fonds.uuid}/import/",
    )
    assert "坏.json" in errors(client.post(url, {"file": SimpleUploadedFile("坏.json", b"\xff[")}))
    assert not errors(client.post(url, {"file": SimpleUploadedFile("方案.json", data)}))
    other_fonds.refresh_from_db()
    assert scheme_of(other_fonds) == scheme_of(fonds)
    scheme_changes.remove_category(fonds, officer, "HT")
    assert len(scheme_of(fonds)) == len(scheme_of(other_fonds)) - 1


def test_arriving_categories_only_add(fonds):
    arriving = Category(
        code="ZP", name="相片", fields=(Field(key="地点", label="处所"), Field(key="镜头", label="镜头"))
    )
    scheme_changes.adopt(
        fonds, None, [arriving, Category(code="HT", name="文书"), Category(code="?", name="坏")]
    )
    photographs = category_of(fonds, "ZP")
    assert photographs.name == "照片" and [one.label for one in photographs.fields][2:] == [
        "地点",
        "人物",
        "背景",
        "镜头",
    ]
    assert [(one.code, one.name) for one in scheme_of(fonds)[10:]] == [("HT", "HT")]


def test_a_package_that_lacks_a_required_field_is_warned_of(fonds):
    save(fonds, "事由", required=True)
    batch = checked_batch(fonds, write_batch([package()]))
    assert batch.state == "passed" and any("事由" in one.message.zh for one in batch.report().all_findings())


def test_usual_and_own_columns_are_edited_alike(fonds):
    columns = {column.label: column for column in editable_columns(category_of(fonds, "ZP"))}
    description = Description()
    typed = {"摄影时间": "2019年5月", "页数": "3", "保管期限": "永久", "地点": " 礼堂"}
    for label, text in typed.items():
        columns[label].put(description, columns[label].validate(text))
    assert [columns[label].get(description) for label in typed] == ["2019-05", "3", "Y", "礼堂"]
    for label, text in {"摄影者": "", "页数": "0", "保管期限": "很久"}.items():
        with pytest.raises(InputError) as refusal:
            columns[label].validate(text)
        assert refusal.value.text.zh.startswith(label)


def test_kept_columns_move_to_fields_after_a_preview(fonds, officer):
    rows = [{"JE": "1,200"}, {"JE": "不详"}, {"JE": "5", "金额": "6"}, {"JE": "7"}, {"其他": "甲"}]
    records = holding(fonds, *rows)
    place_holds([records[3]], HoldKind.TRANSFER, "transfer:1", "移交")
    save(fonds, "金额", type=FieldType.NUMBER)
    client, url = browser(officer), f"/categories/{fonds.uuid}/of/WS/kept-columns/"

    def held():
        return [{e.key: e.value for e in one.document.description.extra} for one in fonds.records.all()]

    assert client.post(url, {"column_JE": "金额"}).context["moves"] == [("JE", "金额", 1, 3)]
    assert held() == rows
    client.post(url, {"column_JE": "金额", "reviewed": "1"})
    assert held() == [{"金额": "1200"}, *rows[1:]] and found(client, field_金额_min="1000") == ["1"]
    assert Event.objects.filter(kind="record.columns_mapped").count() == 1
    assert mapping.map_columns(fonds, officer, "WS", {"JE": "金额"}) == 0
