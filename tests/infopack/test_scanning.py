"""The virus scan, against a real clamd that knows one made-up signature."""

import bz2
import gzip
import io
import random
import subprocess
import tarfile
import tempfile
import time
import zipfile
from contextlib import contextmanager
from email.message import EmailMessage
from pathlib import Path

import pikepdf
import pytest
from xlwt.CompoundDoc import XlsDoc

from infopack.checks.rules import NOT_RUN
from infopack.checks.scanning import connect
from infopack.containers import Entry
from infopack.sources import BytesSource
from infopack.validation import Options, validate
from tests.builders.files import docx_bytes
from tests.builders.packages import VendorPackage, write_batch
from tests.builders.reports import errors
from tests.builders.services import VendorCase, write_cases
from tests.builders.shenzhen import VendorRecord, outgoing_files, write_shenzhen
from tests.programs import require

MARKER = b"lantai harmless test marker"


@contextmanager
def running_clamd(*settings):
    program = require("clamd")
    with tempfile.TemporaryDirectory() as name:  # a socket's path must be short
        folder = Path(name)
        (folder / "test.ndb").write_text(f"Lantai.Test:0:*:{MARKER.hex()}\n")
        lines = [f"LocalSocket {folder}/socket", f"DatabaseDirectory {folder}", "Foreground yes", *settings]
        (folder / "clamd.conf").write_text("\n".join(lines) + "\n")
        process = subprocess.Popen([program, "-c", folder / "clamd.conf"], stdout=subprocess.DEVNULL)
        try:
            deadline = time.monotonic() + 60
            while not (folder / "socket").exists():
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
            yield f"{folder}/socket"
        finally:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def clamd():
    with running_clamd("AlertExceedsMax yes", "MaxFileSize 100K", "StreamMaxLength 1M") as address:
        yield address


def scan(folder, address, text):
    package = VendorPackage(files=VendorPackage().files | {"附件材料/说明.txt": text})
    report = validate(write_batch(folder, package), Options(clamd=address))
    findings = {(f.severity.value, f.where) for f in report.all_findings() if f.rule == "ZJ-16"}
    return findings, "ZJ-16" in report.not_run


def test_a_clean_package_passes(tmp_path, clamd):
    assert scan(tmp_path, clamd, b"clean") == (set(), False)


def test_an_infected_file_is_named(tmp_path, clamd):
    findings, not_run = scan(tmp_path, clamd, b"before " + MARKER)
    assert ("error", "附件材料/说明.txt") in findings and not not_run


@pytest.mark.parametrize("size", [100_000, 1_000_000])
def test_a_scan_cut_short_by_a_limit_is_not_run(tmp_path, clamd, size):
    findings, not_run = scan(tmp_path, clamd, random.Random(1).randbytes(size).hex().encode())
    assert ("warning", "附件材料/说明.txt") in findings and not_run


def test_a_scanner_that_is_down_is_not_run(tmp_path):
    assert scan(tmp_path / "batch", str(tmp_path / "no-socket"), b"clean") == ({("warning", "clamd")}, True)


def test_a_scanner_that_hides_its_limits_is_pointed_out(tmp_path):
    with running_clamd() as address:
        assert scan(tmp_path, address, b"clean") == ({("warning", "clamd")}, False)


def test_the_other_dialects_are_scanned_too(tmp_path, clamd):
    def scanned(path):
        return validate(path, Options(jobs=1, clamd=clamd))

    record = VendorRecord(files=outgoing_files() | {"2.附件/附.txt": MARKER})
    found = errors(
        scanned(write_shenzhen(tmp_path / "a", record, entries={"其他文件夹/表.txt": MARKER})), "SZ-16"
    )
    assert "附.txt" in found and "表.txt" in found
    case = VendorCase(entries={"02 申请材料/委托书.txt": MARKER})
    assert "委托书.txt" in errors(scanned(write_cases(tmp_path / "b", case)), "GS-16")
    for clean in (scanned(write_shenzhen(tmp_path / "c")), scanned(write_cases(tmp_path / "d"))):
        assert clean.passed and not [rule for rule in clean.not_run if rule.endswith("-16")]


def packed(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


def in_pdf(data):
    pdf = pikepdf.new()
    pdf.add_blank_page()
    pdf.attachments["a"] = data
    pdf.save(out := io.BytesIO())
    return out.getvalue()


def in_mail(data):
    message = EmailMessage()
    message["Subject"] = "附件"
    message.add_attachment(data, "application", "zip")
    return message.as_bytes()


def in_tar(data):
    member = tarfile.TarInfo("a")
    member.size = len(data)
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(data))
    return out.getvalue()


def outcome(address, data):
    said = connect(address)[0].scan(Entry("a", len(data), BytesSource(data)), "a")
    return "not run" if NOT_RUN in said else "infected" if said else "clean"


CONTAINERS = {
    "zip": lambda data: packed({"word/media/a.bin": data}),
    "zip in zip": lambda data: packed({"a.docx": packed({"a": data})}),
    "bzip2 member": lambda data: packed({"a": data}, zipfile.ZIP_BZIP2),
    "lzma member": lambda data: packed({"a": data}, zipfile.ZIP_LZMA),
    "zip in gzip": lambda data: gzip.compress(packed({"a": data})),
    "zip in bzip2": lambda data: bz2.compress(packed({"a": data})),
    "zip in tar": lambda data: in_tar(packed({"a": data})),
    "zip in mail": lambda data: in_mail(packed({"a": data})),
    "pdf": in_pdf,
    "zip in pdf": lambda data: in_pdf(packed({"a": data})),
}


@pytest.mark.parametrize("pack", CONTAINERS.values(), ids=CONTAINERS)
def test_a_packed_part_is_scanned_to_its_end_or_not_run(clamd, pack):
    assert outcome(clamd, pack(b"a" * 50_000)) == "clean"
    assert outcome(clamd, pack(b"a" * 50_000 + MARKER)) == "infected"
    assert outcome(clamd, pack(b"a" * 200_000 + MARKER)) == "not run"


def test_the_part_that_was_too_large_is_named(clamd):
    data = packed({"word/media/大图.bin": b"a" * 200_000})
    fault, _not_run = connect(clamd)[0].scan(Entry("a", len(data), BytesSource(data)), "a")
    assert "word/media/大图.bin: Heuristics.Limits.Exceeded.MaxFileSize" in fault.message.zh


@pytest.mark.parametrize(
    "data",
    [b"Rar!\x1a\x07\x00" + bytes(50), b"7z\xbc\xaf\x27\x1c" + bytes(50), packed({"a": b"a" * 999})[:-30]],
    ids=["rar", "7z", "cut off"],
)
def test_what_cannot_be_unpacked_is_not_run(clamd, data):
    assert outcome(clamd, data) == outcome(clamd, packed({"a": data})) == "not run"


def test_a_zip_inside_an_ole_file_is_measured(clamd):
    def in_ole(data):
        embedded = b"header" + packed({"a": data})
        XlsDoc().save(out := io.BytesIO(), embedded)
        return out.getvalue()

    assert outcome(clamd, in_ole(b"a" * 50_000)) == "clean"
    assert outcome(clamd, in_ole(b"a" * 200_000 + MARKER)) == "not run"
    absurd = in_ole(b"a")
    assert outcome(clamd, absurd[:30] + b"\xff" + absurd[31:]) == "not run"


def test_a_scanner_that_hides_its_limits_is_held_to_the_stock_ones():
    deep = MARKER
    for _ in range(15):
        deep = packed({"a": deep})
    many = packed({str(number): "a" for number in range(10_000)})
    with running_clamd("MaxFileSize 25M", "MaxRecursion 14") as address:
        assert outcome(address, packed({"a": bytes(26 << 20) + MARKER})) == "not run"
        assert outcome(address, deep) == outcome(address, many) == "not run"
        assert outcome(address, docx_bytes()) == "clean"
