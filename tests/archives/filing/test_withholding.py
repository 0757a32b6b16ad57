import io
import json

import openpyxl
import pytest
from django.urls import reverse

from archives.filing import deciding, receiving, storing
from archives.filing.channels.soap.envelopes import NAMESPACE
from archives.filing.channels.soap.operations import get_batch
from archives.filing.checking import check_batch
from archives.filing.withholding import Withholding
from archives.models import Batch, Record
from archives.records.revisions import revise
from infopack.limits import Limits
from infopack.xml import parse_xml
from tests.builders.damage import CHANGED, destroy
from tests.builders.holdings import package, write_batch
from tests.pdfs import pdf_text

SECRET, PLAIN = "关于处分某同志的决定", "关于库房检查的通知"


def restrict(record):
    with revise(record, CHANGED, None) as draft:
        draft.document.level = "restricted"


def text_of(response):
    data = b"".join(response.streaming_content) if response.streaming else response.content
    if data.startswith(b"%PDF"):
        return pdf_text(data)
    return (
        str(list(openpyxl.load_workbook(io.BytesIO(data)).active.values))
        if data[:2] == b"PK"
        else data.decode()
    )


@pytest.mark.parametrize("hide", [restrict, destroy])
def test_the_sender_gets_no_title_that_the_gate_hides(fonds, officer, make_user, client, api, hide):
    clerk, batches = make_user("clerk"), []
    path = write_batch([package(1, title=SECRET), package(2, title=PLAIN)])
    for _ in range(2):
        batches.append(receiving.receive_path(fonds, path, clerk))
        check_batch(batches[-1], jobs=1)
    returned, filed = batches
    deciding.send_back(returned, officer, "重发")
    deciding.accept_batch(filed, officer, "scanned")
    storing.file_batch(filed)
    Batch.objects.update(number="", name=f"{SECRET}.zip")
    hide(Record.objects.get(title=SECRET))

    client.force_login(clerk)
    told = [text_of(client.get(reverse("archives:batch_form", args=[filed.uuid])))]
    for batch in batches:
        for name in ("batch", "batch_report", "batch_json"):
            told.append(text_of(client.get(reverse(f"archives:{name}", args=[batch.uuid]))))
        told.append(json.dumps(api(clerk).get(f"/api/v1/batches/{batch.uuid}/").json(), ensure_ascii=False))
        call = f"<a xmlns='{NAMESPACE}'><batchId>{batch.uuid}</batchId></a>"
        told.append(str(get_batch(parse_xml(call.encode(), Limits()), clerk)))
    told.append(str(Withholding.for_folder(filed).report()))
    assert [(SECRET in text, PLAIN in text) for text in told] == [(False, True)] * 12
    lists = [reverse("archives:batch_list"), reverse("archives:batch_list") + "?export=csv"]
    lists += [reverse(f"archives:{name}", args=[filed.uuid]) for name in ("batch_rules", "batch_log")]
    assert not any(SECRET in text_of(client.get(url)) for url in lists)
    assert SECRET not in api(clerk).get("/api/v1/batches/").content.decode()

    client.force_login(officer)
    assert (SECRET in client.get(filed.get_absolute_url()).text) == (hide is restrict)
    report = client.get(reverse("archives:batch_report", args=[filed.uuid]))
    assert "Check" not in report["Content-Disposition"]
