"""The PDF of a certified copy: a certificate, the record's pages with a footer each, and a signature."""

from dataclasses import dataclass
from pathlib import Path

import segno
from django.utils.translation import gettext as _

from access.reading.models import CertifiedCopy
from archives.core import vault
from archives.core.refusals import Refused
from archives.core.store import StoreError
from archives.models import RecordFile
from archives.records.contents import source_of
from archives.records.masking import Masking
from infopack import converting, rendering
from infopack.digests import digest_stream
from infopack.sources import FileSource, Source
from pagekit.printing import render_pdf

MOST_PAGES = 2000


@dataclass(frozen=True)
class Part:
    file: RecordFile
    name: str
    pdf: Source
    pages: int
    differs: bool = False  # its conversion did not compare as equal


def write_copy(
    copy: CertifiedCopy, files: list[RecordFile], masking: Masking, address: str, out: Path
) -> None:
    """Write the PDF, and fill in the copy's files, pages and digest. `address` is where it is verified."""
    record = copy.record
    parts = [
        _part(file, masking.text(record, file.name), out.with_name(f"{file.uuid}.pdf")) for file in files
    ]
    if (pages := sum(part.pages for part in parts)) > MOST_PAGES:
        message = _("The files have %(pages)d pages, and a copy takes at most %(most)d. Choose fewer.")
        raise Refused(message % {"pages": pages, "most": MOST_PAGES})
    context = {
        "title": "电子档案证明副本",
        "copy": copy,
        "record": masking.row(record),
        "parts": parts,
        "numbers": range(1, pages + 1),
        "address": address,
        "qr_code": segno.make(f"{address}?code={copy.code}", error="m").svg_data_uri(omitsize=True),
        "fingerprint": vault.keyring().fingerprint,
    }
    cover, footers = (render_pdf(f"reading/{name}.html", context) for name in ("certificate", "footers"))
    rendering.bind(cover, [part.pdf for part in parts], footers, unsigned := out.with_name("unsigned.pdf"))
    _sign(unsigned, out, copy)
    copy.files = [{"path": part.file.path, "sha256": part.file.sha256, "pages": part.pages} for part in parts]
    copy.pages = rendering.count_pages(FileSource(str(out)), "pdf")
    copy.sha256 = _digest(FileSource(str(out)))


def _digest(source: Source) -> str:
    with source.open() as stream:
        return digest_stream(stream)["sha256"]


def _part(file: RecordFile, name: str, converted: Path) -> Part:
    """From the stored bytes, checked now; never from the reading room's cache."""
    try:
        sound = _digest(source := source_of(file.record, file)) == file.sha256
    except (OSError, StoreError):
        sound = False
    if not sound:
        message = _(
            "%(name)s is not as it was filed, so it cannot be certified. Ask an officer to repair it."
        )
        raise Refused(message % {"name": name})
    differs = False
    if file.format != "pdf":
        differs = converting.convert(source, name, converted).comparison.verdict == converting.Verdict.DIFFERS
        source = FileSource(str(converted))
    return Part(file, name, source, rendering.count_pages(source, "pdf"), differs)


def _sign(unsigned: Path, out: Path, copy: CertifiedCopy) -> None:
    """A certification signature that allows no later change."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    keyring = vault.keyring()
    key, authority = keyring.signing, keyring.authority
    signer = signers.SimpleSigner.load(
        str(key.key_path), str(key.certificate_path), ca_chain_files=[str(authority.certificate_path)]
    )
    terms = signers.PdfSignatureMetadata(
        field_name="CertifiedCopy",
        name=copy.record.fonds.name,
        reason=f"电子档案证明副本 {copy.code}",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
    )
    with unsigned.open("rb") as source, out.open("w+b") as signed:
        signers.sign_pdf(IncrementalPdfFileWriter(source), terms, signer, output=signed)
