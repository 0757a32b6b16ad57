"""Digital signatures in PDF files and seals in OFD files. `ofd.inspect` verifies the latter."""

from collections.abc import Iterable, Sequence

from infopack.formats.facts import Signature, SignatureState
from infopack.sources import Source

__all__ = ["changed_after_signing", "verify_pdf"]


def verify_pdf(source: Source, trust_roots: Sequence[bytes] = ()) -> list[Signature]:
    """Each signature, oldest first; none for a PDF that cannot be opened. Trust roots are PEM or DER."""
    from infopack.formats.signatures import pdf_signatures

    return pdf_signatures.verify(source, trust_roots)


def changed_after_signing(signatures: Iterable[Signature]) -> bool:
    """Whether a signature is broken and no later intact one vouches for the whole document as it now is."""
    return any(s.state == SignatureState.BROKEN and not s.superseded for s in signatures)
