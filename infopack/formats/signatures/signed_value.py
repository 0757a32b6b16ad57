"""Checks a signature value against what it signs: a seal (GB/T 38540, GM/T 0031) or PKCS #7 (GB/T 35275)."""

import base64
import re
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone
from typing import TypeAlias

from asn1crypto import cms, x509

from infopack.formats.signatures import der
from infopack.formats.signatures.algorithms import (
    VALIDATOR,
    UncheckableError,
    digest,
    digest_name,
    key_kind,
    signature_matches,
)
from infopack.formats.signatures.certificates import key_info, load_certificates, name_parts

Content: TypeAlias = Callable[[], Iterable[bytes]]

CHINA = timezone(timedelta(hours=8))
CONTENT_TYPE = "1.2.840.113549.1.9.3"
MESSAGE_DIGEST = "1.2.840.113549.1.9.4"
SIGNING_TIME = "1.2.840.113549.1.9.5"
TIMESTAMP_INFO = "1.2.840.113549.1.9.16.1.4"
DIGEST_BY_LENGTH = {20: "sha1", 32: "sha256", 48: "sha384", 64: "sha512"}


@dataclass
class SignedValue:
    certificate: x509.Certificate
    algorithm: str
    content_matches: bool
    value_matches: bool
    signed_at: datetime | None = None
    other_certificates: list[x509.Certificate] = field(default_factory=list)


def check_value(data: bytes, content: Content) -> SignedValue:
    """Raises UncheckableError for a form that cannot be checked, and one of `der.MALFORMED` for damage."""
    if len(data) == 64:
        raise UncheckableError("r, s")
    root = load_value(data)
    if root[0].is_a(der.OBJECT_IDENTIFIER):
        return _check_signed_data(root[1][0], content)
    if root[0].is_a(der.SEQUENCE):
        return _check_seal(root, content)
    if root[1].is_a(der.SET):
        return _check_signed_data(root, content)
    raise UncheckableError("r, s")


def load_value(data: bytes) -> der.Node:
    return der.load(base64.b64decode(data) if data.startswith(b"MI") else data)


def read_time(text: str) -> datetime | None:
    """A time as signers write it: ASN.1, PDF or ISO 8601. Without a zone it is China's."""
    text = re.sub(r"^(\d{12}Z)$", r"20\1", text.strip().removeprefix("D:"))
    found = re.match(
        r"(\d{4})\D?(\d\d)\D?(\d\d)\D?(\d\d):?(\d\d):?(\d\d)(?:\.\d+)?\s?(Z|[+-]\d\d)?\D?(\d\d)?", text
    )
    if not found:
        return None
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    with suppress(ValueError):
        zone = UTC if found[7] == "Z" else CHINA
        if found[7] and found[7] != "Z":
            minutes = int(found[7][0] + (found[8] or "0"))
            zone = timezone(timedelta(hours=int(found[7]), minutes=minutes))
        return datetime(year, month, day, hour, minute, second, tzinfo=zone)
    return None


def _time_of(node: der.Node) -> datetime | None:
    return read_time(node.octets.decode("ascii", "ignore").lstrip("\x17\x18\r\x0f"))


def _is_digest_of(claimed: bytes, name: str, content: Content) -> bool:
    actual = digest(name, content())
    return claimed in (actual, base64.b64encode(actual))


def _check_seal(root: der.Node, content: Content) -> SignedValue:
    signed = root[0]
    if len(root.children) >= 4:  # GB/T 38540 moved the certificate out of the signed part.
        certificate, algorithm, value = root[1], root[2], root[3]
    else:
        certificate, algorithm, value = signed[5], signed[6], root[1]
    signer = load_certificates(certificate.raw if certificate.is_a(der.SEQUENCE) else certificate.octets)[0]
    key, claimed = key_info(signer), signed[3].octets
    kind = key_kind(key)
    name = "sm3" if kind == "SM2" else digest_name(algorithm.oid)
    # The digest of the document need not be the one that the signature algorithm uses.
    candidates = (name, "sm3", DIGEST_BY_LENGTH.get(len(claimed), name))
    return SignedValue(
        signer,
        f"{kind}/{name.upper()}",
        content_matches=any(_is_digest_of(claimed, candidate, content) for candidate in candidates),
        value_matches=signature_matches(key, algorithm, value.octets, signed.raw),
        signed_at=_time_of(signed[2]),
    )


def _check_signed_data(signed_data: der.Node, content: Content) -> SignedValue:
    if not (wrapper := signed_data[2].optional(0)):
        return check_signer(signed_data, content)
    enclosed, name = wrapper[0].octets, digest_name(signed_data[-1][0][2].oid)
    checked = check_signer(signed_data, lambda: [enclosed])
    if signed_data[2].oid == TIMESTAMP_INFO:
        imprint, checked.signed_at = der.load(enclosed)[2], _time_of(der.load(enclosed)[4])
        checked.content_matches &= _is_digest_of(imprint[1].octets, digest_name(imprint[0].oid), content)
    elif not any(_is_digest_of(enclosed, candidate, content) for candidate in (name, "sha1")):
        checked.content_matches &= digest(name, [enclosed]) == digest(name, content())
    elif not checked.content_matches:  # A digest is enclosed, and the attributes are about the content.
        return check_signer(signed_data, content)
    return checked


def check_signer(signed_data: der.Node, content: Content, *, strict: bool = True) -> SignedValue:
    """pyHanko judges CMS, but knows neither SM2 nor the liberties that makers of GB/T 35275 values take.

    It is slow to load, so a value that was judged before can go the national way too: `strict=False`.
    """
    certificates = [x509.Certificate.load(c.raw) for c in signed_data.optional(0) or () if not c.tagged]
    signer_info = signed_data[-1][0]
    signer = _find_signer(signer_info[1], certificates)
    key, name = key_info(signer), digest_name(signer_info[2].oid)
    attributes = {each.oid: each[1][0] for each in signer_info[3] if signer_info[3].tagged}
    algorithm, value = signer_info.children[4:6] if attributes else signer_info.children[3:5]
    if strict and CONTENT_TYPE in attributes and key_kind(key) != "SM2":
        with warnings.catch_warnings(action="ignore"):  # about DSA, on the user's terminal
            from pyhanko.sign.validation.generic_cms import validate_sig_integrity
        info, kind = cms.SignerInfo.load(signer_info.raw), cms.ContentType(attributes[CONTENT_TYPE].oid)
        intact, valid = validate_sig_integrity(info, signer, kind.native, digest(name, content()), VALIDATOR)
    elif attributes:  # They are signed as a SET, not under the tag that they are stored with.
        intact = _is_digest_of(attributes[MESSAGE_DIGEST].octets, name, content)
        valid = signature_matches(key, algorithm, value.octets, b"\x31" + signer_info[3].raw[1:], name)
    else:
        forms = b"".join(content()), digest(name, content())
        intact, valid = True, any(signature_matches(key, algorithm, value.octets, f, name) for f in forms)
    signed_at = _time_of(attributes[SIGNING_TIME]) if SIGNING_TIME in attributes else None
    return SignedValue(signer, f"{key_kind(key)}/{name.upper()}", intact, valid, signed_at, certificates)


def _find_signer(identifier: der.Node, certificates: list[x509.Certificate]) -> x509.Certificate:
    for certificate in certificates:
        if identifier.tagged:
            if certificate.key_identifier == identifier.contents:
                return certificate
        elif certificate.serial_number == int.from_bytes(identifier[1].contents, signed=True) and (
            name_parts(certificate.issuer.dump()) == name_parts(identifier[0].raw)
        ):
            return certificate
    if len(certificates) == 1:
        return certificates[0]
    raise UncheckableError("no certificate")
