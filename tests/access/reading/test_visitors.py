"""An officer who serves a visitor gives what was approved, and is shown what is withheld."""

import pytest
from django.urls import reverse

from access.applications import applying, deciding
from access.permissions.levels import review
from access.reading import certifying
from access.reading.models import CertifiedCopy
from archives.core.refusals import Refused
from infopack.model import ComponentRole
from tests.builders.files import pdf_bytes
from tests.builders.holdings import component, file_records, package


@pytest.fixture
def record(fonds, officer):
    filed = package()
    filed.components += [component("名单.pdf", ComponentRole.ATTACHMENT, pdf_bytes("名单"))]
    [record] = file_records(fonds, filed)
    review([record], officer, "个人信息", components={record.files.get(name="名单.pdf").path: "restricted"})
    return record


@pytest.fixture
def visit(record, officer, make_user):
    terms = {"purpose": "办理退休", "mode": "certified_copy", "days": 3}
    application = applying.apply(officer, [record], walk_in=applying.WalkIn("李四"), **terms)
    deciding.approve(application, make_user("approver"), final_only=True)
    return application


def test_a_visitors_copy_has_the_name_purpose_and_scope_that_were_approved(record, visit, officer, client):
    client.force_login(officer)
    url, final = reverse("reading:issue", args=[record.uuid]), record.files.get(name="正文.pdf")
    form = client.get(url).context["form"]
    assert (list(form.fields), form.fields["files"].choices) == (["files"], [(final.uuid, "正文.pdf")])
    for name in ("名单.pdf", "拟办单.HTML"):
        assert client.post(url, {"files": [record.files.get(name=name).uuid]}).context["form"].errors
    client.post(url, {"files": [final.uuid], "issued_to": "别人", "purpose": "别的用途"})
    copy = CertifiedCopy.objects.get()
    assert (copy.issued_to, copy.purpose, len(copy.files)) == ("李四", "办理退休", 1)
    deciding.revoke(visit, officer)
    with pytest.raises(Refused, match=visit.number):
        certifying.issue(officer, record, address="", application=visit)


def test_withheld_files_are_marked_and_never_ticked(record, visit, officer, client):
    client.force_login(officer)
    withheld = record.files.get(name="名单.pdf")
    field = client.get(reverse("reading:issue", args=[record.uuid]), {"application": ""}).context["form"][
        "files"
    ]
    assert withheld.uuid not in field.value()
    assert dict(field.field.choices)[withheld.uuid].startswith("【")
    for url in (visit.get_absolute_url(), record.get_absolute_url()):
        assert "签发稿.docx、拟办单.HTML、名单.pdf" in client.get(url).text
    for file, warned in ((withheld, True), (record.files.get(name="正文.pdf"), False)):
        assert ("请勿向来访者出示" in client.get(reverse("reading:room", args=[file.uuid])).text) == warned
    sheet = record.files.get(name="拟办单.HTML")
    assert "李四获准的范围不含此文件" in client.get(reverse("reading:room", args=[sheet.uuid])).text
