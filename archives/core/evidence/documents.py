"""Signed JSON documents that carry their own certificates."""

import base64
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import msgspec
from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from archives.core.evidence.certificates import common_name, fingerprint
from archives.core.evidence.keyring import Credential, Keyring
from infopack.limits import Limits
from infopack.text import InputError, Text

ALGORITHM = "ecdsa-with-SHA256"
UNREADABLE = Text(
    "不是兰台签发的签名文件，或文件已损坏。请重新下载原件。",
    "This is not a signed Lantai document, or it is damaged. Download the original again.",
)
ALTERED = Text(
    "数字签名与内容不符：签发之后内容被改动过。请重新下载原件。",
    "The signature does not match: the content changed after signing. Download the original again.",
)
UNTRUSTED = Text(
    "签发者不在信任的证书之列，其根证书指纹为 {fingerprint}。请向签发单位核对。",
    "The signer is not among the trusted certificates; its authority's fingerprint is {fingerprint}. "
    "Ask the issuing office.",
)


class InvalidEvidence(InputError):
    """A signed document, a receipt or a timestamp does not prove what it claims."""


class UntrustedSigner(InvalidEvidence):
    """The signature is sound, but made by somebody else."""


@dataclass(frozen=True)
class SignedDocument:
    payload: dict[str, Any]
    certificate: x509.Certificate
    authority: x509.Certificate
    signed_bytes: bytes
    signature: bytes

    @property
    def signer(self) -> str:
        return common_name(self.certificate)

    @property
    def fingerprint(self) -> str:
        """Of the signer's authority: the same for an installation across key rotations."""
        return fingerprint(self.authority)

    def is_from(self, trusted: Iterable[x509.Certificate]) -> bool:
        return any(known in (self.authority, self.certificate) for known in trusted)


def canonical(value: object) -> bytes:
    """The one spelling of a JSON value that is hashed or signed: sorted keys, no spaces, UTF-8."""
    return _encode(json.dumps(value, ensure_ascii=False, sort_keys=True, separators=(",", ":")))


def sign_document(payload: dict[str, Any], keyring: Keyring) -> bytes:
    # Through JSON and back, so that keys sort as they will for the reader.
    return sign_with(json.loads(json.dumps(payload)), keyring.signing, keyring.authority)


def sign_with(payload: dict[str, Any], signing: Credential, authority: Credential) -> bytes:
    signer = {"algorithm": ALGORITHM, "certificate": signing.pem, "authority": authority.pem}
    document: dict[str, object] = {"payload": payload, "signer": signer}
    document["signature"] = base64.b64encode(signing.sign(canonical(document))).decode()
    return _indented(document) + b"\n"


def verify_document(
    data: bytes, trusted: Keyring | Iterable[x509.Certificate] | None = None
) -> SignedDocument:
    """Raises `InvalidEvidence`. Without `trusted` any signer passes, and the caller judges `fingerprint`."""
    try:
        Limits().enforce("json_nodes", sum(data.count(mark) for mark in (b",", b"[", b"{")))
    except InputError as error:
        raise InvalidEvidence(error.text) from None
    try:
        document = json.loads(data, object_pairs_hook=_without_repeated_keys)
        written = document.pop("signature")
        signed = SignedDocument(
            dict(document["payload"]),
            x509.load_pem_x509_certificate(document["signer"]["certificate"].encode()),
            x509.load_pem_x509_certificate(document["signer"]["authority"].encode()),
            canonical(document),
            base64.b64decode(written, validate=True),
        )
        key = signed.certificate.public_key()
        if base64.b64encode(signed.signature).decode() != written:
            raise InvalidSignature
        if not isinstance(key, ec.EllipticCurvePublicKey):
            raise InvalidSignature
        key.verify(signed.signature, signed.signed_bytes, ec.ECDSA(hashes.SHA256()))
        signed.certificate.verify_directly_issued_by(signed.authority)
    except InvalidSignature as error:
        raise InvalidEvidence(ALTERED) from error
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
        UnsupportedAlgorithm,
        x509.InvalidVersion,
    ) as error:
        raise InvalidEvidence(UNREADABLE) from error
    if isinstance(trusted, Keyring):
        trusted = [trusted.authority.certificate]
    if trusted is not None and not signed.is_from(trusted):
        raise UntrustedSigner(UNTRUSTED.format(fingerprint=signed.fingerprint))
    return signed


def _indented(document: dict[str, object]) -> bytes:
    """`json` has no C code for indenting, and is then slower than the signature."""
    try:
        return msgspec.json.format(json.dumps(document, ensure_ascii=False).encode(), indent=1)
    except (UnicodeError, msgspec.DecodeError):  # a name that is no valid Unicode
        return _encode(json.dumps(document, ensure_ascii=False, indent=1))


def _encode(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A person would read the first of two equal keys, and the signature would cover the second."""
    if len(unique := dict(pairs)) != len(pairs):
        raise ValueError("a key is repeated")
    return unique
