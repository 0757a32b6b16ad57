"""RFC 3161 timestamps over a SHA-256 digest: made locally, fetched from an authority, and checked."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime

from asn1crypto import cms, core, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import serialization

from archives.core.evidence.certificates import common_name
from archives.core.evidence.documents import InvalidEvidence
from archives.core.evidence.keyring import Keyring
from infopack.formats.signatures import der
from infopack.formats.signatures.algorithms import UncheckableError
from infopack.formats.signatures.signed_value import check_signer
from infopack.text import Text
from infopack.trust import server_authorities, why_unreachable

# An OID made from a UUID (ITU-T X.667), meaning "this installation's own clock".
LOCAL_POLICY = "2.25.80372369551285055241443439915575427777"
TIMEOUT_SECONDS = (3, 10)
_LONGEST_REPLY = 1 << 20
_SHA256 = {"algorithm": "sha256"}
_WEAK = Text(
    "时间戳机构使用已不安全的 {name} 签名，请其改用 SHA-256",
    "the authority signs with {name}, which is too weak; have it use SHA-256",
)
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
    certificate = asn1_x509.Certificate.load(credential.certificate.public_bytes(serialization.Encoding.DER))
    now = datetime.now(UTC).replace(microsecond=0)
    info = tsp.TSTInfo(
        {
            "version": "v1",
            "policy": LOCAL_POLICY,
            "message_imprint": {"hash_algorithm": _SHA256, "hashed_message": bytes.fromhex(sha256)},
            "serial_number": secrets.randbits(127),
            "gen_time": now,
        }
    ).dump()
    own_certificate = {"certs": [{"cert_hash": certificate.sha256}]}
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
    return Timestamp(response.dump(), now, credential.certificate, None)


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
            verify=server_authorities(),
        ) as reply:
            if reply.status_code != 200:
                raise AuthorityUnavailable(f"HTTP {reply.status_code}")
            body = b""
            for chunk in reply.iter_content(1 << 16):
                if len(body := body + chunk) > _LONGEST_REPLY:
                    raise AuthorityUnavailable("the reply is too long")
        stamp = verify_timestamp(body, sha256, strict=True)
    except InvalidEvidence as error:
        raise AuthorityUnavailable(error.text.en) from error
    except (OSError, ValueError) as error:
        raise AuthorityUnavailable(why_unreachable(error)) from error
    if stamp.nonce != nonce:
        raise AuthorityUnavailable("the reply answers another request")
    return stamp


def verify_timestamp(response: bytes, sha256: str, strict: bool = False) -> Timestamp:
    """Check that the token covers this digest and is signed by the timestamp certificate it carries.

    Whether that certificate deserves trust is for the caller, or for `openssl ts -verify`, to say.
    `strict` adds the rest of CMS's rules, for a token that is seen for the first time.
    """
    try:
        parsed = _Response.load(response, strict=True)
        if (status := parsed["status"]["status"].native) not in ("granted", "granted_with_mods"):
            raise ValueError(f"status {status} {parsed['status']['fail_info'].native or ''}".strip())
        signed = parsed["time_stamp_token"]["content"]
        content = bytes(signed["encap_content_info"]["content"])
        info = tsp.TSTInfo.load(content).native
        imprint = info["message_imprint"]
        if (imprint["hash_algorithm"]["algorithm"], imprint["hashed_message"].hex()) != ("sha256", sha256):
            raise ValueError("it covers another digest")
        checked = check_signer(der.load(signed.untag().dump()), lambda: [content], strict=strict)
        if weak := {"SHA1": "SHA-1", "MD5": "MD5"}.get(checked.algorithm.partition("/")[2]):
            raise ValueError(_WEAK.format(name=weak))
        if not (checked.content_matches and checked.value_matches):
            raise ValueError(Text("签名不符", "wrong signature"))
        signer, usage = checked.certificate, checked.certificate.extended_key_usage_value
        if not usage or "time_stamping" not in usage.native:
            raise ValueError("it carries no timestamp certificate")
        if not signer.not_valid_before <= info["gen_time"] <= signer.not_valid_after:
            raise ValueError("its certificate was not valid at that time")
        return Timestamp(
            response, info["gen_time"], x509.load_der_x509_certificate(signer.dump()), info["nonce"]
        )
    except (UncheckableError, x509.InvalidVersion, *der.MALFORMED) as error:
        said = error.args[0] if error.args else None
        reason = said if isinstance(said, Text) else str(error).partition("\n")[0]
        raise InvalidEvidence(INVALID.format(reason=reason)) from error
