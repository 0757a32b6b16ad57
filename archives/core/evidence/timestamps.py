"""RFC 3161 timestamps over a SHA-256 digest: made locally, fetched from an authority, and checked."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime

from asn1crypto import cms, core, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

from archives.core.evidence.certificates import common_name
from archives.core.evidence.documents import InvalidEvidence
from archives.core.evidence.keyring import Keyring
from infopack.text import Text

# An OID made from a UUID (ITU-T X.667), meaning "this installation's own clock".
LOCAL_POLICY = "2.25.80372369551285055241443439915575427777"
TIMEOUT_SECONDS = (3, 10)
_LONGEST_REPLY = 1 << 20
_SHA256 = {"algorithm": "sha256"}
_HASHES: dict[str, hashes.HashAlgorithm] = {
    "sha256": hashes.SHA256(),
    "sha384": hashes.SHA384(),
    "sha512": hashes.SHA512(),
}
INVALID = Text("时间戳无效（{reason}）。", "The timestamp is not valid ({reason}).")


class AuthorityUnavailable(Exception):
    """The outside authority gave no valid timestamp. The text says why, and never holds its address."""


class _Response(core.Sequence):
    """asn1crypto's own class demands the token, which a refusal lacks."""

    _fields = [("status", tsp.PKIStatusInfo), ("time_stamp_token", cms.ContentInfo, {"optional": True})]


@dataclass(frozen=True)
class Timestamp:
    response: bytes
    """A DER `TimeStampResp`: the content of a `.tsr` file."""
    time: datetime
    certificate: x509.Certificate
    nonce: int | None

    @property
    def authority(self) -> str:
        return common_name(self.certificate)


def stamp_locally(sha256: str, keyring: Keyring) -> Timestamp:
    credential = keyring.timestamping
    der = credential.certificate.public_bytes(serialization.Encoding.DER)
    certificate = asn1_x509.Certificate.load(der)
    info = tsp.TSTInfo(
        {
            "version": "v1",
            "policy": LOCAL_POLICY,
            "message_imprint": {"hash_algorithm": _SHA256, "hashed_message": bytes.fromhex(sha256)},
            "serial_number": secrets.randbits(127),
            "gen_time": datetime.now(UTC).replace(microsecond=0),
        }
    ).dump()
    own_certificate = {"certs": [{"cert_hash": hashlib.sha256(der).digest()}]}
    attributes = cms.CMSAttributes(
        [
            {"type": "content_type", "values": ["tst_info"]},
            {"type": "message_digest", "values": [hashlib.sha256(info).digest()]},
            {"type": "signing_certificate_v2", "values": [own_certificate]},
        ]
    )
    serial = {"issuer": certificate.issuer, "serial_number": certificate.serial_number}
    signer = {
        "version": "v1",
        "sid": {"issuer_and_serial_number": serial},
        "digest_algorithm": _SHA256,
        "signed_attrs": attributes,
        "signature_algorithm": {"algorithm": "sha256_ecdsa"},
        "signature": credential.sign(attributes.dump()),
    }
    signed = {
        "version": "v3",
        "digest_algorithms": [_SHA256],
        "encap_content_info": {"content_type": "tst_info", "content": core.ParsableOctetString(info)},
        "certificates": [certificate],
        "signer_infos": [signer],
    }
    token = {"content_type": "signed_data", "content": signed}
    response = _Response({"status": {"status": "granted"}, "time_stamp_token": token})
    return verify_timestamp(response.dump(), sha256)


def request_timestamp(sha256: str, url: str) -> Timestamp:
    """One try at an outside authority. Raises `AuthorityUnavailable`."""
    import requests  # slow to load, and `lantai verify` never needs it

    nonce = secrets.randbits(63)
    imprint = {"hash_algorithm": _SHA256, "hashed_message": bytes.fromhex(sha256)}
    query = tsp.TimeStampReq({"version": "v1", "message_imprint": imprint, "nonce": nonce, "cert_req": True})
    try:
        with requests.post(
            url,
            data=query.dump(),
            headers={"Content-Type": "application/timestamp-query"},
            timeout=TIMEOUT_SECONDS,
            allow_redirects=False,
            stream=True,
        ) as reply:
            if reply.status_code != 200:
                raise AuthorityUnavailable(f"HTTP {reply.status_code}")
            body = b""
            for chunk in reply.iter_content(1 << 16):
                if len(body := body + chunk) > _LONGEST_REPLY:
                    raise AuthorityUnavailable("the reply is too long")
        stamp = verify_timestamp(body, sha256)
    except (requests.RequestException, ValueError) as error:
        raise AuthorityUnavailable(type(error).__name__) from error
    except InvalidEvidence as error:
        raise AuthorityUnavailable(error.text.en) from error
    if stamp.nonce != nonce:
        raise AuthorityUnavailable("the reply answers another request")
    return stamp


def verify_timestamp(response: bytes, sha256: str) -> Timestamp:
    """Check that the token covers this digest and is signed by the timestamp certificate it carries.

    Whether that certificate deserves trust is for the caller, or for `openssl ts -verify`, to say.
    """
    try:
        parsed = _Response.load(response, strict=True)
        if (status := parsed["status"]["status"].native) not in ("granted", "granted_with_mods"):
            raise ValueError(f"status {status}")
        signed = parsed["time_stamp_token"]["content"]
        content = bytes(signed["encap_content_info"]["content"])
        info = tsp.TSTInfo.load(content).native
        imprint = info["message_imprint"]
        if (imprint["hash_algorithm"]["algorithm"], imprint["hashed_message"].hex()) != ("sha256", sha256):
            raise ValueError("it covers another digest")
        (signer,) = signed["signer_infos"]
        certificate = _certificate_of(signer, signed)
        _verify_signature(signer, content, certificate)
        if not certificate.not_valid_before_utc <= info["gen_time"] <= certificate.not_valid_after_utc:
            raise ValueError("its certificate was not valid at that time")
    except InvalidSignature as error:
        raise InvalidEvidence(INVALID.format(reason=Text("签名不符", "wrong signature"))) from error
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        UnsupportedAlgorithm,
        x509.ExtensionNotFound,
        x509.InvalidVersion,
    ) as error:
        raise InvalidEvidence(INVALID.format(reason=str(error).partition("\n")[0])) from error
    return Timestamp(response, info["gen_time"], certificate, info["nonce"])


def _certificate_of(signer: cms.SignerInfo, signed: cms.SignedData) -> x509.Certificate:
    wanted = signer["sid"].chosen
    for choice in signed["certificates"]:
        offered = choice.chosen
        if signer["sid"].name == "subject_key_identifier":
            matches = offered.key_identifier == wanted.native
        else:
            matches = offered.issuer == wanted["issuer"] and (
                offered.serial_number == wanted["serial_number"].native
            )
        if matches:
            certificate = x509.load_der_x509_certificate(offered.dump())
            usage = certificate.extensions.get_extension_for_class(x509.ExtendedKeyUsage).value
            if ExtendedKeyUsageOID.TIME_STAMPING in usage:
                return certificate
    raise ValueError("it carries no timestamp certificate")


def _verify_signature(signer: cms.SignerInfo, content: bytes, certificate: x509.Certificate) -> None:
    algorithm = signer["digest_algorithm"]["algorithm"].native
    if algorithm not in _HASHES:
        raise ValueError(f"unsupported digest algorithm {algorithm}")
    attributes = {item["type"].native: item["values"] for item in signer["signed_attrs"]}
    if attributes["message_digest"].native != [hashlib.new(algorithm, content).digest()]:
        raise InvalidSignature
    # The attributes are signed as a SET, not under the tag they have inside the token.
    message = b"\x31" + signer["signed_attrs"].dump()[1:]
    key, signature, digest = certificate.public_key(), signer["signature"].native, _HASHES[algorithm]
    if isinstance(key, ec.EllipticCurvePublicKey):
        key.verify(signature, message, ec.ECDSA(digest))
    elif not isinstance(key, rsa.RSAPublicKey):
        raise ValueError("unsupported key type")
    elif signer["signature_algorithm"].signature_algo == "rsassa_pss":
        key.verify(signature, message, padding.PSS(padding.MGF1(digest), padding.PSS.AUTO), digest)
    else:
        key.verify(signature, message, padding.PKCS1v15(), digest)
