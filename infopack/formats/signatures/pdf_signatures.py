"""Verifies the signatures of a PDF: the signed bytes, and whatever was appended to them."""

import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, BinaryIO, NamedTuple, cast

import pikepdf

from infopack.formats.facts import Signature, SignatureState
from infopack.formats.signatures import verdict
from infopack.formats.signatures.signed_value import read_time
from infopack.formats.specimen import CHUNK, random_access
from infopack.sources import Source

MAX_VALUE_BYTES = 32 << 20


class SignedRange(NamedTuple):
    """The bytes up to `end` are signed, but for the gap that holds the signature value."""

    end: int
    gap_start: int
    gap_end: int
    stated_time: str
    is_timestamp: bool


def verify(source: Source, trust_roots: Sequence[bytes]) -> list[Signature]:
    with random_access(source) as stream:
        size = stream.seek(0, 2)
        stream.seek(0)
        try:
            with pikepdf.open(cast(BinaryIO, stream)) as pdf:
                ranges = sorted(_signed_range(field.V) for field in signed_fields(pdf))
        except (pikepdf.PdfError, pikepdf.PasswordError):
            return []
        signatures: list[Signature] = []
        for signed in dict.fromkeys(ranges):
            signature = _verify_range(stream, signed, size, trust_roots)
            if signature.state != SignatureState.BROKEN:
                if not any(chunk.strip(b"\0\t\r\n ") for chunk in _read(stream, signed.end, size)):
                    if verdict.is_verified(signature) and not signed.is_timestamp:
                        for earlier in signatures:
                            verdict.supersede(earlier)
                elif not _only_signatures_follow(stream, signed.end):
                    signature.state, signature.detail = SignatureState.BROKEN, verdict.CHANGED
            signatures.append(signature)
        return signatures


def signed_fields(pdf: pikepdf.Pdf) -> list[pikepdf.Object]:
    """Each form field that holds a signature, once, whether the form or only a page lists it."""
    form = pdf.Root.get("/AcroForm")
    pending = _entries(form, "/Fields") + [
        note for page in pdf.pages for note in _entries(page.obj, "/Annots")
    ]
    seen: set[tuple[int, int]] = set()
    found = []
    while pending:
        field = pending.pop()
        if field.is_indirect and field.objgen in seen:
            continue
        seen.add(field.objgen)
        pending += _entries(field, "/Kids")
        value = field.get("/V")
        if isinstance(value, pikepdf.Dictionary) and ("/ByteRange" in value or field.get("/FT") == "/Sig"):
            found.append(field)
    return found


def _entries(holder: pikepdf.Object | None, key: str) -> list[pikepdf.Object]:
    listed = holder.get(key) if isinstance(holder, pikepdf.Dictionary) else None
    if not isinstance(listed, pikepdf.Array):
        return []
    return [entry for entry in listed if isinstance(entry, pikepdf.Dictionary)]


def _signed_range(value: pikepdf.Object) -> SignedRange:
    listed = value.get("/ByteRange")
    numbers = [int(n) for n in listed if isinstance(n, int)] if isinstance(listed, pikepdf.Array) else []
    if len(numbers) != 4 or numbers[0] != 0:
        return SignedRange(0, 0, 0, "", False)
    stated = value.get("/M")
    time = str(stated) if isinstance(stated, pikepdf.String) else ""
    is_timestamp = value.get("/SubFilter") == "/ETSI.RFC3161"
    return SignedRange(numbers[2] + numbers[3], numbers[1], numbers[2], time, is_timestamp)


def _read(stream: IO[bytes], start: int, end: int) -> Iterator[bytes]:
    for offset in range(start, end, CHUNK):
        stream.seek(offset)
        yield stream.read(min(CHUNK, end - offset))


def _verify_range(
    stream: IO[bytes], signed: SignedRange, size: int, trust_roots: Sequence[bytes]
) -> Signature:
    def content() -> Iterator[bytes]:
        yield from _read(stream, 0, signed.gap_start)
        yield from _read(stream, signed.gap_end, signed.end)

    fits = 0 < signed.gap_start < signed.gap_end <= signed.end <= size
    if fits and signed.gap_end - signed.gap_start <= MAX_VALUE_BYTES:
        gap = b"".join(_read(stream, signed.gap_start, signed.gap_end))
        try:
            value = bytes.fromhex(gap.removeprefix(b"<").removesuffix(b">").decode("ascii"))
        except ValueError:
            pass  # The file was saved anew, so the gap is no longer where the signature is.
        else:
            return verdict.judge(value, content, trust_roots, read_time(signed.stated_time))
    return Signature(state=SignatureState.BROKEN, detail=verdict.CHANGED)


def _only_signatures_follow(stream: IO[bytes], end: int) -> bool:
    """Whether the revisions after the signed one add nothing but signatures and their validation data."""
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.diff_analysis import DEFAULT_DIFF_POLICY, DiffResult, ModificationLevel
    from pyhanko.sign.fields import enumerate_sig_fields

    try:
        with tempfile.TemporaryFile() as signed_part:
            signed_part.writelines(_read(stream, 0, end))
            revisions = PdfFileReader(signed_part, strict=False).xrefs.total_revisions
        reader = PdfFileReader(stream, strict=False)
        if reader.encrypted:
            reader.decrypt("")
        if reader.xrefs.total_revisions <= revisions:
            return False
        result = DEFAULT_DIFF_POLICY.review_file(reader, revisions - 1)
        return (
            isinstance(result, DiffResult)
            and result.modification_level <= ModificationLevel.FORM_FILLING
            and result.changed_form_fields <= {name for name, _, _ in enumerate_sig_fields(reader)}
        )
    except Exception:  # pyHanko fails in many ways on malformed revisions; none shows them to be harmless.
        return False
