import hashlib
import random

import pytest
import zeep
from zeep.exceptions import Fault

from archives.core import accounts
from archives.models import ApiToken, Batch, Record


@pytest.fixture
def client_of(live_server, fonds):
    def connect(**headers):
        transport = zeep.Transport()
        transport.session.trust_env = False
        transport.session.headers.update(headers)
        return zeep.Client(f"{live_server.url}/soap/filing?wsdl", transport=transport).service

    return connect


def test_zeep_files_a_batch_from_the_wsdl_alone(client_of, officer, make_user, batch_folder):
    service, token = client_of(), accounts.issue_token(make_user("clerk"))
    files = [{"name": path.name, "content": path.read_bytes()} for path in batch_folder.iterdir()]
    sent = [service.SubmitBatch("J183", files, idempotencyKey="一", token=token) for _ in range(2)]
    batch = service.GetBatch(sent[0].batchId, token)
    assert (batch.batchId, batch.verdict, len(batch.record)) == (sent[1].batchId, "pass", 2)
    with pytest.raises(Fault) as refusal:
        service.AcceptBatch(batch.batchId, "已查毒", token)
    assert refusal.value.code == "soap:Client.NotAllowed"

    client_of(Authorization=f"Token {accounts.issue_token(officer)}").AcceptBatch(batch.batchId, "已查毒")
    receipts = service.GetReceipts(batch.batchId, token=token)
    assert [one.code for one in receipts.receipt] == [record.code for record in Record.objects.all()]
    assert receipts.count == 2


def test_a_long_file_goes_in_pieces_and_its_faults_come_back(client_of, officer):
    service, token = client_of(), accounts.issue_token(officer)
    data = random.Random(1).randbytes(9 << 20)  # as text, longer than a parser takes by default
    upload = service.BeginUpload("J183", "坏.zip", len(data), hashlib.sha256(data).hexdigest(), token=token)
    assert service.AppendUpload(upload.batchId, 0, data[:-5], token).offset == len(data) - 5
    service.AppendUpload(upload.batchId, len(data) - 5, data[-5:], token)
    batch = service.GetBatch(upload.batchId, token)
    assert batch.state == "failed"
    assert "坏.zip" in str(batch)


def test_a_token_holds_for_its_fonds_until_it_is_revoked(client_of, officer, other_fonds, fonds):
    accounts.give_role(officer, "officer", fonds=other_fonds)
    service, token = client_of(), accounts.issue_token(officer, fonds=fonds)
    files = [{"name": "a.zip", "content": b"x"}]
    with pytest.raises(Fault, match="J200"):
        service.SubmitBatch("J200", files, token=token)
    ApiToken.objects.update(revoked_at="2020-01-01T00:00Z")
    for refused in (token, None):
        with pytest.raises(Fault):
            service.SubmitBatch("J183", files, token=refused)
    assert not Batch.objects.exists()


ENVELOPE = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>{}</s:Body></s:Envelope>'


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("", "WSDL"),
        ("<a/>", "Body"),
        ('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "DOCTYPE"),
        (ENVELOPE.format('<GetBatch xmlns="urn:lantai:filing:1"><batchId>7</batchId></GetBatch>'), "batchId"),
        (ENVELOPE.format("<Destroy/>"), "Destroy"),
    ],
)
def test_a_bad_request_gets_a_fault_that_says_why(client, db, body, named):
    answer = client.post("/soap/filing", body, content_type="text/xml")
    assert "soap:Client.Refused" in answer.text
    assert named in answer.text


def test_a_long_message_is_not_parsed_for_a_stranger(client, db, monkeypatch):
    monkeypatch.setattr("archives.filing.channels.soap.envelopes.read_call", None)
    body = ENVELOPE.format("<a/>" * 50_000 + "<token>made-up</token>")
    assert "soap:Client.NotAllowed" in client.post("/soap/filing", body, content_type="text/xml").text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "spelling", ["<token>{}</token>", '<t:token xmlns:t="x">\n <![CDATA[{}]]></t:token>']
)
def test_a_known_senders_message_may_not_have_endless_elements(client, officer, spelling, encoding):
    body = ENVELOPE.format("<a/>" * 300_000 + spelling.format(accounts.issue_token(officer)))
    assert "xml_nodes" in client.post("/soap/filing", body.encode(encoding), content_type="text/xml").text
