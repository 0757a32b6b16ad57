"""Certificates, and the path from a signer to a trust root. Nothing is fetched."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

from asn1crypto import x509

from infopack.formats.signatures import der
from infopack.formats.signatures.algorithms import VALIDATOR, UncheckableError
from infopack.trust import certificate_bodies

MAX_INTERMEDIATES = 6  # every order of them may be tried
BMP_STRING = 30
COMMON_NAME, ORGANISATION = "2.5.4.3", "2.5.4.10"


def load_certificates(data: bytes) -> list[x509.Certificate]:
    """Every certificate in PEM, DER or bare Base64 bytes. Raises one of `der.MALFORMED` on anything else."""
    return [x509.Certificate.load(body) for body in certificate_bodies(data)]


def key_info(certificate: x509.Certificate) -> bytes:
    fields = [field for field in der.load(certificate.dump())[0] if not field.tagged]
    return fields[5].raw


def name_parts(name: bytes) -> list[tuple[str, str]]:
    """A name's attributes in order. Real certificates put Chinese into every type of string, fit or not."""
    return [(attribute.oid, _decoded(attribute[1])) for group in der.load(name) for attribute in group]


def _decoded(text: der.Node) -> str:
    for encoding in ("utf-16-be",) if text.is_a(BMP_STRING) else ("utf-8", "gb18030"):
        with suppress(UnicodeError):
            return text.contents.decode(encoding).replace("\0", "").strip()
    return text.contents.hex()


def common_name(name: x509.Name) -> str:
    parts = dict(name_parts(name.dump()))
    common, organisation = parts.get(COMMON_NAME, ""), parts.get(ORGANISATION, "")
    if common.isdigit():  # A seal's certificate is often named by the seal's code alone.
        return f"{organisation} {common}".strip()
    return common or organisation or ", ".join(parts.values())


class _Comparable(x509.Certificate):
    """Chinese names are respelt in hexadecimal: asn1crypto cannot compare what `name_parts` has to guess."""

    subject = property(lambda self: _respelt(self["tbs_certificate"]["subject"]))
    issuer = property(lambda self: _respelt(self["tbs_certificate"]["issuer"]))
    authority_issuer_serial = None  # a hint for finding the issuer, which holds a name as it was spelt


def _respelt(name: x509.Name) -> x509.Name:
    parts = repr(name_parts(name.dump()))
    return name if parts.isascii() else x509.Name.build({"common_name": parts.encode().hex()})


def leads_to_root(
    signer: x509.Certificate,
    others: Sequence[x509.Certificate],
    trust_roots: Sequence[bytes],
    moment: datetime,
) -> bool:
    """Whether the signer is a trust root or descends from one, by certificates valid at that moment."""
    roots: list[x509.Certificate] = []
    for data in trust_roots:
        with suppress(*der.MALFORMED):
            roots += load_certificates(data)
    if not roots or not _usable(signer, moment, "digital_signature", "non_repudiation"):
        return False
    anchors, middle = (
        tuple(each.dump() for each in group if _usable(each, moment, "key_cert_sign"))
        for group in (roots, others)
    )
    return any(root.dump() == signer.dump() for root in roots) or _has_path(signer.dump(), middle, anchors)


@lru_cache(maxsize=256)
def _has_path(signer: bytes, middle: tuple[bytes, ...], anchors: tuple[bytes, ...]) -> bool:
    """For certificates that were all in date at one moment. The moment is left out for the cache's sake."""
    import asyncio

    from pyhanko_certvalidator import CertificateValidator, ValidationContext, errors, policy_decl
    from pyhanko_certvalidator.authority import CertTrustAnchor, TrustQualifiers

    leaf, *others = map(_Comparable.load, (signer, *middle[:MAX_INTERMEDIATES]))
    with suppress(errors.PathError, errors.ValidationError, UncheckableError, *der.MALFORMED):
        # Old roots predate the extension that marks an authority.
        roots = [r for r in map(_Comparable.load, anchors) if r.ca or r.basic_constraints_value is None]
        context = ValidationContext(
            [CertTrustAnchor(r, TrustQualifiers(max_path_length=r.max_path_length)) for r in roots],
            other_certs=[each for each in others if each.ca],
            moment=max(each.not_valid_before for each in (leaf, *others)),
            algorithm_usage_policy=policy_decl.AcceptAllAlgorithms(),  # old records have old signatures
            signature_validator=VALIDATOR,
        )
        path = CertificateValidator(leaf, None, context).async_validate_path()
        with ThreadPoolExecutor(1) as apart:  # the caller's thread may be running an event loop
            return apart.submit(asyncio.run, path).result() is not None
    return False


def _usable(certificate: x509.Certificate, moment: datetime, *purposes: str) -> bool:
    with suppress(*der.MALFORMED):
        usage = certificate.key_usage_value
        in_date = certificate.not_valid_before <= moment <= certificate.not_valid_after
        return in_date and (usage is None or not usage.native.isdisjoint(purposes))
    return False
