"""Packages and requests made to exhaust whatever reads them. Each must be refused by name."""

import json
import resource
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.bench import Bench, Row, Run, at_most, in_django, lantai
from infopack.limits import GIB, MIB
from infopack.model import Component, ComponentRole, Manifest, PackageFile
from infopack.profiles import get_profile
from infopack.samples import sample_packages
from infopack.sources import BytesSource


def zip_bomb(folder: Path) -> Path:
    """1.5 GiB of zeros, which pack into a thousandth of that."""
    package, megabytes = _package(folder), 1536
    with zipfile.ZipFile(package, "a") as archive:
        archive.writestr(entry := zipfile.ZipInfo("附件.txt"), _deflated_zeros(MIB, megabytes))
        entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, megabytes * MIB
        entry.CRC = _checksum_of_zeros(zlib.crc32, MIB, megabytes)
    with package.open("r+b") as stream:
        stream.seek(entry.header_offset)
        stream.write(entry.FileHeader())
    return package


def entity_bomb(folder: Path) -> Path:
    """Metadata that expands to a million million characters."""
    levels = "".join(f'<!ENTITY a{level} "{f"&a{level - 1};" * 10}">' for level in range(1, 13))
    xml = f'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY a0 "x">{levels}]><a>&a12;</a>'.encode()
    return _with_metadata(folder, xml)


def element_bomb(folder: Path) -> Path:
    """60 MB of empty elements, whose tree would take 2 GB."""
    return _with_metadata(folder, b"<a>" + b"<a/>" * 15_000_000 + b"</a>")


def _with_metadata(folder: Path, xml: bytes) -> Path:
    with zipfile.ZipFile(package := _package(folder)) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(package, "w") as archive:
        for name, data in contents.items():
            archive.writestr(name, xml if "基本信息" in name else data)
    return package


def giant_image(folder: Path) -> Path:
    """A well-formed PNG of 60,000 pixels a side."""
    side, hundred_rows = 60_000, 100 * (1 + 60_000 // 8)
    check = _checksum_of_zeros(zlib.adler32, hundred_rows, side // 100).to_bytes(4)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0),
        b"IDAT\x78\x9c" + _deflated_zeros(hundred_rows, side // 100) + check,
        b"IEND",
    )
    body = b"".join((len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks)
    file = PackageFile(name="照片.png", source=BytesSource(b"\x89PNG\r\n\x1a\n" + body))
    return _package(folder, Component(name="照片", role=ComponentRole.ATTACHMENT, file=file))


# Name: its maker, and a word that the refusal must have.
BOMBS: dict[str, tuple[Callable[[Path], Path], str]] = {
    "ZIP bomb": (zip_bomb, "expansion_ratio"),
    "entity bomb": (entity_bomb, "entit"),
    "element bomb": (element_bomb, "xml_nodes"),
    "giant image": (giant_image, "pixels"),
}


def validate_under_cap(package: Path) -> tuple[Run, str]:
    """The run, which must fail, and its errors. Each process may have 1 GiB of address space."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (GIB, GIB))

    run = lantai("validate", package, "--json", "--language", "en", status=1, preexec_fn=cap)
    report = json.loads(run.output)
    findings = [finding for part in (report, *report["records"]) for finding in part["findings"]]
    return run, "\n".join(finding["message"] for finding in findings if finding["severity"] == "error")


def refusals(bench: Bench) -> Iterator[Row]:
    for name, (make, word) in BOMBS.items():
        run, errors = validate_under_cap(make(bench.scratch / make.__name__))
        if word not in errors:
            raise RuntimeError(f"The {name} was refused for another reason: {errors}")
        yield at_most(f"Refusing the {name}, under a 1 GiB cap", run, "", run.seconds, 5, " s")
    word, soap = word_bomb(bench.scratch / "bomb.docx"), bench.scratch / "bomb.xml"
    soap.write_bytes(b"<a>" + b"<a/>" * 15_000_000 + b"</a>")
    for name, path, expected in (("Word", word, "xml_nodes"), ("SOAP", soap, "NotAllowed")):
        before, after, answer = in_django(bench.scratch / f"web-{name}", _web_process_meets, path)
        if expected not in answer:
            raise RuntimeError(f"The {name} bomb was refused for another reason: {answer[:500]}")
        work = f"A web process's peak memory, refusing the {name} bomb"
        yield at_most(work, f"{after:.0f} MB", f"{before:.0f} MB before it", after / before, 1.25)


def word_bomb(path: Path, paragraphs: int = 10_000_000) -> Path:
    """A schedule of under 100 kB, whose 60 MB of empty paragraphs would take over a gigabyte as a tree."""
    start = b'<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"><w:body>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", start + b"<w:p/>" * paragraphs + b"</w:body></w:document>")
    return path


def _web_process_meets(bomb: Path) -> tuple[float, float, str]:
    """This process's peak megabytes before and after the request, and its answer. SOAP has no token."""
    from django.test import Client

    from archives.core import accounts, offices
    from archives.core.schema import migrate_if_needed

    def peak() -> float:
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000

    migrate_if_needed()
    officer, client = accounts.add_user("officer"), Client(SERVER_NAME="127.0.0.1")
    accounts.give_role(officer, "officer", fonds=offices.add_fonds("J183", "示例单位"))
    token = {"Authorization": f"Token {accounts.issue_token(officer)}"}
    client.get("/api/v1/schedules/", headers=token)
    before = peak()
    with bomb.open("rb") as file:
        if bomb.suffix == ".docx":
            answer = client.post("/api/v1/schedules/", {"fonds": "J183", "file": file}, headers=token)
        else:
            body = {
                "wsgi.input": file,
                "CONTENT_LENGTH": str(bomb.stat().st_size),
                "CONTENT_TYPE": "text/xml",
            }
            answer = client.generic("POST", "/soap/filing", **body)
    return before, peak(), answer.content.decode()


def _package(folder: Path, *more: Component) -> Path:
    (package,) = sample_packages(1, year=2014)
    package.components += more
    return next(get_profile("zhejiang-2019").write([package], Manifest(), folder).glob("*.zip"))


def _deflated_zeros(block: int, times: int) -> bytes:
    """After a full flush a block stands by itself, so it is packed once and repeated."""
    packer = zlib.compressobj(9, wbits=-15)
    return (packer.compress(bytes(block)) + packer.flush(zlib.Z_FULL_FLUSH)) * times + packer.flush()


def _checksum_of_zeros(checksum: Callable[..., int], block: int, times: int) -> int:
    zeros, value = bytes(block), checksum(b"")
    for _ in range(times):
        value = checksum(zeros, value)
    return value
