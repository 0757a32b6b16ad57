import pytest

from archives.models import Record
from infopack.model import ComponentRole
from tests.archives.workbench.prefiling.test_prefiling import accept, send
from tests.builders.files import pdf_bytes, wav_bytes
from tests.builders.prefiling import add, complete_document


@pytest.mark.parametrize(
    ("category", "name", "make"), [("LY", "讲话.wav", wav_bytes), ("SW", "证书.pdf", pdf_bytes)]
)
def test_the_main_file_is_not_filed_as_an_attachment(fonds, officer, client, category, name, make):
    document = complete_document(fonds, officer, category=category)
    add(document, officer, "main", name, make())
    add(document, officer, "attachment", "说明.html")
    accept(send(fonds, officer, document).batch, officer)
    record = Record.objects.get()
    filed = {one.name: (one.role, one.extra) for one in record.document.components}
    assert (filed[name], filed["说明.html"]) == ((ComponentRole.FINAL, []), (ComponentRole.ATTACHMENT, []))
    client.force_login(officer)
    page = client.get(record.get_absolute_url()).text
    assert "主体文件" in page and "正本" not in page
