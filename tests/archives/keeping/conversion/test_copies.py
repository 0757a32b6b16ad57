import hashlib
import os
from pathlib import Path

import pytest

from archives.keeping.conversion.copies import clear_leftovers, make_copy, pdf_copy
from archives.models import Event
from archives.records.contents import source_of
from archives.records.holds import place_holds
from infopack.converting import NotConverted, Target
from tests.builders.files import image_bytes, wav_bytes
from tests.builders.seals import sealed_ofd
from tests.programs import require


def test_a_copy_is_made_once_and_stored_and_logged_beside_its_original(record_with, officer):
    record = record_with({"图.png": image_bytes("png")})
    place_holds([record], "transfer", "transfer:1", "移交")
    original = record.files.get(name="图.png")
    copy = pdf_copy(original, officer)
    assert (copy.file.name, copy.file.kind, copy.file.derived_from) == ("图.pdf", "derived", original.path)
    with source_of(copy.file.record, copy.file).open() as stream:
        assert hashlib.sha256(stream.read()).hexdigest() == copy.file.sha256
    assert pdf_copy(original, None) == copy
    event = Event.objects.get(kind="record.converted")
    assert (event.actor, event.agent) == (officer.username, copy.kept.made_by)
    assert (event.detail["sha256_before"], event.detail["sha256"]) == (original.sha256, copy.file.sha256)
    assert record.files.get(name="图.png").sha256 == original.sha256


def test_a_pdf_is_its_own_copy(record_with):
    final = record_with({}).files.get(name="正文.pdf")
    assert pdf_copy(final, None).file == final and not Event.objects.filter(kind="record.converted")


def test_a_text_only_copy_gives_way_once_libreoffice_is_there(record_with, monkeypatch):
    require("soffice")
    draft = record_with({}).files.get(name="签发稿.docx")
    with monkeypatch.context() as bare_machine:
        bare_machine.setenv("PATH", "")
        assert pdf_copy(draft, None, allow_text_only=True).file.name == "签发稿（仅文字）.pdf"
        with pytest.raises(NotConverted):
            pdf_copy(draft, None)
    assert pdf_copy(draft, None, allow_text_only=True).file.name == "签发稿.pdf"


def test_failures_are_logged_and_damaged_bytes_are_not_converted(record_with):
    record = record_with({"录音.wav": wav_bytes(), "说明.txt": "说明文字".encode()})
    text = record.files.get(name="说明.txt")
    stored = Path(source_of(record, text).path)
    stored.chmod(0o600)
    stored.write_text("改过的文字")
    for file, said in [(record.files.get(name="录音.wav"), "WAV"), (text, "与其摘要不符")]:
        with pytest.raises(NotConverted, match=said):
            pdf_copy(file, None)
    assert Event.objects.filter(kind="record.conversion_failed", outcome="failure").count() == 2
    assert not record.files.filter(kind="derived")


def test_a_signature_is_verified_on_record_before_it_is_removed(record_with):
    record = record_with({"批复.ofd": sealed_ofd()})
    copy = make_copy(record.files.get(name="批复.ofd"), Target.UNSEALED, None)
    assert copy.file.name == "批复（去签名）.ofd" and not copy.kept.facts.signed
    verified, converted = list(Event.objects.filter(record_uuid=record.uuid))[-2:]
    assert (verified.kind, converted.kind) == ("record.signatures_verified", "record.converted")
    assert verified.detail["signatures"][0]["state"] == "unknown_issuer"


def test_only_abandoned_working_folders_are_cleared(db, home):
    for name in ("conversion-old", "conversion-running"):
        (home / "work" / name).mkdir(parents=True)
    os.utime(home / "work/conversion-old", (0, 0))
    clear_leftovers()
    assert [folder.name for folder in (home / "work").glob("conversion-*")] == ["conversion-running"]
