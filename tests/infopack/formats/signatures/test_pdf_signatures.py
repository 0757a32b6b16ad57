import io

import pikepdf
import pypdfium2
import pytest
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from infopack.formats.signatures import changed_after_signing, verify_pdf
from infopack.formats.unsigning import remove_signatures
from infopack.sources import BytesSource, FileSource, ZipMember
from infopack.text import InputError
from tests.builders.ofd import zipped
from tests.builders.seals import office, root, signed_data, signed_pdf


def saved(pdf):
    buffer = io.BytesIO()
    pdf.save(buffer)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def signed():
    pdf = pikepdf.new()
    pdf.add_blank_page()
    return signed_pdf(saved(pdf))


def with_new_content(data):
    writer, buffer = IncrementalPdfFileWriter(io.BytesIO(data)), io.BytesIO()
    writer.add_stream_to_page(0, writer.add_object(generic.StreamObject(stream_data=b"0 0 9 9 re f")))
    writer.write(buffer)
    return buffer.getvalue()


def states(data, *roots):
    return [signature.state for signature in verify_pdf(BytesSource(data), roots)]


def test_trusted_or_unknown(signed):
    (signature,) = verify_pdf(ZipMember(BytesSource(zipped({"a": signed})), 0), [root("RSA").certificate])
    assert (signature.state, signature.signer, signature.algorithm) == ("trusted", "测试单位", "RSA/SHA256")
    assert states(signed) == states(signed + b"\r\n") == ["unknown_issuer"]


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.replace(b"612", b"613", 1),
        with_new_content,
        lambda data: saved(pikepdf.open(io.BytesIO(data))),
        lambda data: data + b"more",
    ],
)
def test_any_change_breaks_it(signed, change):
    assert changed_after_signing(verify_pdf(BytesSource(change(signed))))


def test_a_second_signature_leaves_the_first_intact(signed):
    assert states(signed_pdf(signed, "Second")) == ["unknown_issuer"] * 2


def test_a_change_that_was_signed_in_turn_is_history(signed):
    first, second = verify_pdf(BytesSource(signed_pdf(with_new_content(signed), "Second")))
    assert (first.state, second.state) == ("broken", "unknown_issuer")
    assert not changed_after_signing([first, second])


def test_sm2(signed):
    with pikepdf.open(io.BytesIO(signed)) as pdf:
        _, start, end, _ = pdf.Root.AcroForm.Fields[0].V.ByteRange
    value = signed_data(signed[:start] + signed[end:], office()).hex().encode()
    data = signed[: start + 1] + value.ljust(end - start - 2, b"0") + signed[end - 1 :]
    assert states(data, root().certificate) == ["trusted"]


def test_removal_keeps_the_look(signed, tmp_path):
    out = tmp_path / "plain.pdf"
    remove_signatures(BytesSource(signed), out)
    assert verify_pdf(FileSource(str(out))) == []
    assert b"ByteRange" not in out.read_bytes()
    picture = pypdfium2.PdfDocument(out)[0].render(draw_annots=False).to_pil()
    assert picture.convert("L").point(lambda v: 255 - v).getbbox() == (100, 592, 200, 692)


def test_not_a_pdf(tmp_path):
    assert states(b"nothing") == []
    with pytest.raises(InputError):
        remove_signatures(BytesSource(b"nothing"), tmp_path / "out")
