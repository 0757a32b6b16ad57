"""Digests and raw signature checks. SM2 is checked here; pyhanko-certvalidator checks every other kind."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from asn1crypto import algos, keys
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from gmalg import sm2
from gmalg.base import Hash
from gmalg.errors import GMError

from infopack.formats.signatures import der

SM2_CURVE = "1.2.156.10197.1.301"
SM2_DEFAULT_ID = b"1234567812345678"
RSA_PSS = "1.2.840.113549.1.1.10"

# Each digest with the identifiers of itself and of the signature algorithms that use it.
DIGESTS = {
    "sm3": "1.2.156.10197.1.401 1.2.156.10197.1.401.1 1.2.156.10197.1.401.2 1.2.156.10197.1.501",
    "md5": "1.2.840.113549.2.5 1.2.840.113549.1.1.4",
    "sha1": "1.3.14.3.2.26 1.3.14.3.2.29 1.2.840.113549.1.1.5 1.2.840.10045.4.1",
    "sha224": "2.16.840.1.101.3.4.2.4 1.2.840.113549.1.1.14 1.2.840.10045.4.3.1",
    "sha256": "2.16.840.1.101.3.4.2.1 1.2.840.113549.1.1.11 1.2.840.10045.4.3.2",
    "sha384": "2.16.840.1.101.3.4.2.2 1.2.840.113549.1.1.12 1.2.840.10045.4.3.3",
    "sha512": "2.16.840.1.101.3.4.2.3 1.2.840.113549.1.1.13 1.2.840.10045.4.3.4",
}


class UncheckableError(Exception):
    """The signature uses a form or an algorithm that is not supported, so nothing is known about it."""


def digest_name(identifier: str) -> str:
    """The hashlib name for an object identifier or a name such as `SHA-256`."""
    plain = identifier.strip().lower().replace("-", "")
    for name, identifiers in DIGESTS.items():
        if plain == name or plain in identifiers.split():
            return name
    raise UncheckableError(identifier)


def digest(name: str, chunks: Iterable[bytes]) -> bytes:
    state = hashlib.new(name)
    for chunk in chunks:
        state.update(chunk)
    return state.digest()


def key_kind(key_info: bytes) -> str:
    algorithm = der.load(key_info)[0]
    identifiers = [node.oid for node in algorithm if node.is_a(der.OBJECT_IDENTIFIER)]
    if any(identifier.startswith(SM2_CURVE) for identifier in identifiers):
        return "SM2"
    return "RSA" if algorithm.oid.startswith("1.2.840.113549.1.1.") else "ECDSA"


def signature_matches(
    key_info: bytes, algorithm: der.Node, value: bytes, data: bytes, hashed_by: str = ""
) -> bool:
    """Whether `value` signs `data` under a SubjectPublicKeyInfo; `hashed_by` is for a bare key algorithm."""
    if (kind := key_kind(key_info)) == "SM2":
        return _sm2_matches(der.load(key_info)[1].octets, value, data)
    from pyhanko_certvalidator import errors, sig_validate

    key = keys.PublicKeyInfo.load(key_info)
    if kind == "ECDSA" and key.algorithm != "ec":
        raise UncheckableError(algorithm.oid)
    if algorithm.oid == RSA_PSS:
        mechanism = algos.SignedDigestAlgorithm.load(algorithm.raw)
    else:  # Signers name the key's algorithm here, or the digest's, or both.
        scheme = "rsassa_pkcs1v15" if kind == "RSA" else "ecdsa"
        mechanism = algos.SignedDigestAlgorithm({"algorithm": scheme})
        hashed_by = hashed_by or digest_name(algorithm.oid)
    context = sig_validate.SignatureValidationContext(hashed_by)
    try:
        sig_validate.DEFAULT_SIGNATURE_VALIDATOR.validate_signature(value, data, key, mechanism, context)
    except (InvalidSignature, errors.PSSParameterMismatch, AssertionError):  # the last: another kind of key
        return False
    except (UnsupportedAlgorithm, NotImplementedError) as error:
        raise UncheckableError(algorithm.oid) from error
    return True


class _Validator:
    """pyHanko's `SignatureValidator`, with SM2."""

    def validate_signature(
        self,
        signature: bytes,
        signed_data: bytes,
        public_key_info: Any,
        signature_algorithm: Any,
        context: Any = None,
    ) -> None:
        algorithm, hashed_by = (
            der.load(signature_algorithm.dump()),
            context and context.contextual_md_algorithm,
        )
        if not signature_matches(public_key_info.dump(), algorithm, signature, signed_data, hashed_by):
            raise InvalidSignature


VALIDATOR: Any = _Validator()


class _NativeSM3(Hash):
    """OpenSSL's SM3 for gmalg, whose own is pure Python and takes seconds over a seal's picture."""

    def __init__(self) -> None:
        self._data = b""

    @classmethod
    def hash_length(cls) -> int:
        return 32

    def reset(self) -> None:
        self._data = b""

    def update(self, data: bytes) -> None:
        self._data += data

    def value(self) -> bytes:
        return digest("sm3", [self._data])


def _sm2_matches(point: bytes, value: bytes, data: bytes) -> bool:
    if len(value) == 64:
        r, s = int.from_bytes(value[:32]), int.from_bytes(value[32:])
    else:
        r, s = (int.from_bytes(number.contents) for number in der.load(value))
    try:
        core = sm2.SM2Core(sm2._ecdlp, _NativeSM3())
        return bool(core.verify(data, r, s, SM2_DEFAULT_ID, _point_on_curve(point)))
    except (GMError, ArithmeticError):
        return False


@lru_cache(maxsize=256)
def _point_on_curve(encoded: bytes) -> tuple[int, int]:
    point: tuple[int, int] = sm2.bytes_to_point(encoded)
    if point == sm2._ecdlp.ec.INF or not sm2._ecdlp.ec.isvalid(point):
        raise ValueError("not an SM2 public key")
    return point
