import io
import re
from datetime import timedelta

import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone
from lxml import etree

from access.permissions.grants import grant
from archives.core import events
from archives.keeping.conversion.census import take_census
from archives.keeping.conversion.copies import pdf_copy
from archives.keeping.proof.premis import NAMESPACE, premis_xml
from archives.models import Event, Fonds, Seat
from archives.records.revisions import leave_tombstone, revise
from infopack.model import ComponentRole
from tests.builders.files import image_bytes
from tests.builders.holdings import component, file_records, package

SECRET = "王某处分"
NS = {"p": NAMESPACE}
# The order and number of children that premis-v3-0.xsd allows, for the elements that Lantai writes.
CONTENT_MODELS = {
    "premis": "(object )+(event )*(agent )*",
    "premis:intellectualEntity": "(objectIdentifier )+(originalName )?(relationship )*",
    "premis:file": "(objectIdentifier )+(objectCharacteristics )+(originalName )?(relationship )*",
    "objectCharacteristics": "(fixity )*(size )?(format )+(creatingApplication )*",
    "fixity": "messageDigestAlgorithm messageDigest ",
    "format": "formatDesignation (formatRegistry )?",
    "formatDesignation": "formatName (formatVersion )?",
    "formatRegistry": "formatRegistryName formatRegistryKey ",
    "creatingApplication": "creatingApplicationName ",
    "relationship": "relationshipType relationshipSubType (relatedObjectIdentifier )+",
    "event": "eventIdentifier eventType eventDateTime (eventDetailInformation )*(eventOutcomeInformation )*"
    "(linkingAgentIdentifier )*(linkingObjectIdentifier )*",
    "eventDetailInformation": "(eventDetail )?",
    "eventOutcomeInformation": "eventOutcome (eventOutcomeDetail )*",
    "eventOutcomeDetail": "eventOutcomeDetailNote ",
    "agent": "(agentIdentifier )+(agentName )*(agentType )?",
    **{
        f"{name}Identifier": f"{name}IdentifierType {name}IdentifierValue "
        + (f"({name}Role )*" if name.startswith("linking") else "")
        for name in ("object", "event", "agent", "relatedObject", "linkingAgent", "linkingObject")
    },
}


@pytest.fixture
def record(fonds, officer):
    one = package(title=f"关于{SECRET}的通知")
    one.components.append(component(f"{SECRET}.png", ComponentRole.ATTACHMENT, image_bytes("png")))
    (record,) = file_records(fonds, one)
    with revise(record, events.RECORD_REFILED, officer, f"=更正{SECRET}\x0b\ufffe<") as draft:
        draft.detail |= {"changes": {"title": [SECRET, "新"]}, "new_key": {SECRET: [SECRET]}}
    events.RECORD_VIEWED.write(officer, record=record)
    return record


def body(response):
    assert response.status_code == 200
    return response.getvalue()


def test_premis_follows_the_schema_and_links_a_copy_to_its_source(record, officer):
    original = record.files.get(format="png")
    copy = pdf_copy(original, officer)
    take_census(record.fonds, None)
    record.refresh_from_db()
    root = etree.fromstring(premis_xml(record))
    assert root.get("version") == "3.0"
    for element in root.iter():
        assert etree.QName(element).namespace == NAMESPACE
        name = (
            element.get("{http://www.w3.org/2001/XMLSchema-instance}type") or etree.QName(element).localname
        )
        children = "".join(f"{etree.QName(child).localname} " for child in element)
        assert re.fullmatch(CONTENT_MODELS.get(name, ""), children), name
        assert children or element.text, name

    def texts(path):
        return root.xpath(f"{path}/text()", namespaces=NS)

    assert set(texts("//p:linkingAgentIdentifierValue")) == set(texts("//p:agentIdentifierValue"))
    linked = texts("//p:linkingObjectIdentifierValue") + texts("//p:relatedObjectIdentifierValue")
    assert set(linked) <= set(texts("//p:objectIdentifierValue"))
    migration = "//p:event[p:eventType='migration']/p:linkingObjectIdentifier"
    for role, file in [("source", original), ("outcome", copy.file)]:
        found = texts(f"{migration}[p:linkingObjectRole='{role}']/p:linkingObjectIdentifierValue")
        assert found == [str(file.uuid)]
    assert set(texts("//p:messageDigest")) == set(record.files.values_list("sha256", flat=True))
    assert "fmt/11" in texts("//p:formatRegistryKey")
    assert {"transfer", "validation", "ingestion", "displaying"} <= set(texts("//p:eventType"))
    assert b"displaying" not in premis_xml(record, uses=False)


def test_an_auditor_sees_every_event_and_no_content(client, record, officer, make_user):
    history, log = reverse("lifecycle:history", args=[record.uuid]), reverse("lifecycle:log")
    urls = [log, f"{log}?export=csv", history, f"{history}?export=csv"]
    urls.append(reverse("lifecycle:premis", args=[record.uuid]))
    for user, sees_content in [(officer, True), (make_user("auditor"), False)]:
        client.force_login(user)
        for url in urls:
            page = body(client.get(url)).decode()
            assert record.code in page and record.files.get(kind="received").sha256 in page, url
            assert (SECRET in page) == sees_content, url
    assert Event.objects.filter(kind="log.exported").count() == 6


def test_an_auditor_reads_who_was_granted_what(client, record, officer, make_user):
    reader = make_user("requester", username="reader-7")
    grant(reader, [record], "download", until=timezone.now() + timedelta(1), actor=officer, reason=SECRET)
    client.force_login(make_user("auditor"))
    page = client.get(reverse("lifecycle:history", args=[record.uuid])).text
    assert all(
        words in page for words in ("授权对象：账号 reader-7", "利用方式：下载原文", "未限制提供的全部组件")
    )
    assert SECRET not in page and "system" not in page


def test_others_reach_no_history(client, record, make_user, other_fonds):
    urls = [reverse(f"lifecycle:{name}", args=[record.uuid]) for name in ("history", "premis", "bundle")]
    for user in [
        make_user("officer", other_fonds),
        make_user("auditor", other_fonds),
        make_user("requester"),
    ]:
        client.force_login(user)
        assert {client.get(url).status_code for url in urls} <= {403, 404}
        assert record.code not in client.get(reverse("lifecycle:log")).text


def test_filters_narrow_the_log_and_its_export(client, record, officer, make_user):
    client.force_login(make_user("auditor"))

    def kinds(**filters):
        return [event.kind for event in client.get(reverse("lifecycle:log"), filters).context["page"].items]

    assert kinds(person=officer.username) == ["record.viewed", "record.refiled"]
    assert kinds(code="bgs-0001", kind="record.filed", fonds=record.fonds_id) == ["record.filed"]
    assert kinds(outcome="failure") == kinds(at_before="2001-01-01") == kinds(at_after="not a date") == []
    client.force_login(officer)
    export = body(client.get(reverse("lifecycle:log"), {"kind": "record.refiled", "export": "xlsx"}))
    _headings, row = openpyxl.load_workbook(io.BytesIO(export)).active.rows
    assert row[-1].value == Event.objects.get(kind="record.refiled").digest
    assert all(cell.data_type != "f" for cell in row)


def test_the_timeline_runs_from_receipt_to_destruction(client, record, officer):
    leave_tombstone(record, events.CLASSIFIED_REFUSED, officer, "到期", {})
    client.force_login(officer)
    url = reverse("lifecycle:history", args=[record.uuid])
    kinds = [event.kind for event, *_ in client.get(url).context["entries"]]
    assert (kinds[0], kinds[-1]) == ("batch.received", events.CLASSIFIED_REFUSED.name)
    assert len(client.get(url, {"uses": 1}).context["entries"]) == len(kinds) + 1
    assert client.get(reverse("lifecycle:bundle", args=[record.uuid])).status_code == 404


def test_the_filter_tells_an_offices_fonds_from_the_repositorys(client, fonds, make_user):
    Fonds.objects.create(code=fonds.code, name=fonds.name, seat=Seat.REPOSITORY)
    client.force_login(make_user("auditor", fonds=None))
    page = client.get(reverse("lifecycle:log")).text
    assert (page.count(f">{fonds}</option>"), page.count(f">{fonds} · 档案馆</option>")) == (1, 1)
