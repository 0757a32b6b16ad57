"""The certificates that signatures and seals, and the servers that Lantai calls, are verified against."""

import atexit
import base64
import errno
import os
import ssl
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

# Where Debian, Red Hat, SUSE and their kin keep theirs. A bundled Python's OpenSSL knows none of these.
_SYSTEM_STORES = (
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
)
_USUAL_SETTINGS = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "AWS_CA_BUNDLE")
_bundles: dict[bytes, IO[bytes]] = {}


class UnusableAuthority(OSError):
    """A file that should hold an authority's certificate does not."""


def load_trust_roots(home: Path | None = None) -> tuple[bytes, ...]:
    """Every file in the folder `LANTAI_TRUST_ROOTS`, or else in `trust` below Lantai's home."""
    folder = os.environ.get("LANTAI_TRUST_ROOTS")
    if not folder:
        home_folder = home or os.environ.get("LANTAI_HOME")
        if not home_folder:
            return ()
        folder = str(Path(home_folder, "trust"))
    return tuple(path.read_bytes() for path in sorted(Path(folder).glob("*")) if path.is_file())


def server_authorities(instead: str = "") -> str:
    """The path of one PEM file with the system's authorities and those in `LANTAI_CA_FILE`.

    A file is the one form that requests, boto3 and `ssl` all take. `instead` is a file that one service
    trusts in place of the system's. Raises UnusableAuthority.
    """
    system = (*_SYSTEM_STORES, ssl.get_default_verify_paths().cafile, *map(os.environ.get, _USUAL_SETTINGS))
    found = []
    for store in dict.fromkeys(os.path.realpath(path) for path in system if path and not instead):
        with suppress(OSError):
            found.append(Path(store).read_bytes())
    found += (_as_pem(path) for path in (os.environ.get("LANTAI_CA_FILE"), instead) if path)
    content = b"\n".join(found)
    if content not in _bundles or not os.fstat(_bundles[content].fileno()).st_nlink:  # /tmp is cleaned
        bundle = tempfile.NamedTemporaryFile(prefix="authorities-", suffix=".pem", delete=False)  # noqa: SIM115
        atexit.register(Path(bundle.name).unlink, missing_ok=True)
        bundle.write(content)
        bundle.flush()
        _bundles[content] = bundle
    return _bundles[content].name


def server_context(instead: str = "") -> ssl.SSLContext:
    """Checks a server's certificate, and its name or address."""
    context, path = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), Path(server_authorities(instead))
    if path.stat().st_size:
        context.load_verify_locations(path)
    return context


def why_unreachable(error: BaseException) -> str:
    """A few words for an administrator, without the address, which may hold a password."""
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return f"TLS: {cause.verify_message}; LANTAI_CA_FILE"
        if isinstance(cause, UnusableAuthority):
            return str(cause.strerror)
        cause = cause.__cause__ or cause.__context__
    return type(error).__name__


def certificate_bodies(data: bytes) -> list[bytes]:
    """The DER of every certificate in PEM, DER or bare Base64 bytes."""
    from asn1crypto import pem

    if data.startswith(b"\x30"):
        return [data]
    if pem.detect(data):
        blocks = pem.unarmor(data[data.index(b"-----BEGIN") :], multiple=True)
        return [body for kind, _, body in blocks if "CERTIFICATE" in kind]
    return [base64.b64decode(data)]


def _as_pem(path: str) -> bytes:
    try:
        text = "".join(map(ssl.DER_cert_to_PEM_cert, certificate_bodies(Path(path).read_bytes())))
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=text)
    except (OSError, ValueError) as error:
        problem = f"{path} cannot be read as a certificate in PEM or DER; LANTAI_CA_FILE"
        raise UnusableAuthority(errno.EINVAL, problem) from error
    return text.encode()
