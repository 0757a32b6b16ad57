"""An installation's keys: one lasting authority, and generations of signing and timestamp keys under it.

    authority/authority.key, authority.pem
    0001/signing.key, signing.pem, timestamp.key, timestamp.pem

Each folder appears by one rename, so processes that start together agree on the same keys.
"""

import errno
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from archives.core.evidence.certificates import Purpose, fingerprint, issue_certificate
from archives.core.store.durability import remove_tree, sync_paths, write_durably
from infopack.text import InputError, Text

AUTHORITY_CERTIFICATE = "authority/authority.pem"
RESTORE_KEYS = Text(
    "请把备份中 snapshot-*/keys 文件夹的全部内容复制到 LANTAI_HOME/keys。"
    "若密钥确已无法找回，请运行 lantai replace_keys --reason 原因。",
    "Copy all that is in a backup's snapshot-*/keys into LANTAI_HOME/keys. "
    "If the keys are lost for good, run lantai replace_keys --reason TEXT.",
)
DAMAGED = Text(
    "密钥文件 {path} 缺失或已损坏。{remedy}", "The key file {path} is missing or damaged. {remedy}"
)
TOO_EARLY = Text(
    "本机时钟显示 {now}，早于密钥的生成日期 {made}，此时签发的时间戳无效。请校准时钟，然后重试。",
    "This machine's clock says {now}, before the keys were made on {made}, so no timestamp would be valid. "
    "Set the clock, then try again.",
)


class UnusableKeys(InputError):
    """Nothing can be signed until this is put right."""


class KeysNotYetValid(UnusableKeys):
    """The clock is at fault, not the keys."""


@dataclass(frozen=True)
class Credential:
    """A private key with its certificate, also as PEM files for libraries that load their own."""

    key: ec.EllipticCurvePrivateKey
    certificate: x509.Certificate
    key_path: Path
    certificate_path: Path

    def sign(self, data: bytes) -> bytes:
        """An ECDSA P-256 signature over SHA-256, as `openssl dgst -sha256 -verify` takes it."""
        return self.key.sign(data, ec.ECDSA(hashes.SHA256()))

    @cached_property
    def pem(self) -> str:
        return self.certificate.public_bytes(serialization.Encoding.PEM).decode()


@dataclass(frozen=True)
class KeyGeneration:
    number: int
    created: datetime
    signing: x509.Certificate
    timestamp: x509.Certificate


@dataclass(frozen=True)
class Keyring:
    folder: Path

    @property
    def authority(self) -> Credential:
        if not (self.folder / "authority").exists():
            self._create("authority", ["authority"], None)
        return _load(self.folder / "authority", "authority")

    @property
    def signing(self) -> Credential:
        return _load(self._current(), "signing")

    @property
    def timestamping(self) -> Credential:
        credential = _load(self._current(), "timestamp")
        if (now := datetime.now(UTC)) < (start := credential.certificate.not_valid_before_utc):
            made = start + timedelta(days=1)
            raise KeysNotYetValid(TOO_EARLY.format(now=f"{now:%F %R} UTC", made=f"{made:%F}"))
        return credential

    @property
    def fingerprint(self) -> str:
        """Identifies the installation, across all rotations."""
        return fingerprint(self.authority.certificate)

    def sign(self, data: bytes) -> bytes:
        return self.signing.sign(data)

    def check(self) -> None:
        """Raise `UnusableKeys` unless every key in use can sign."""
        for name in ("authority", "signing", "timestamping"):
            getattr(self, name)

    def trusted_authorities(self) -> list[x509.Certificate]:
        """This installation's, and then those that signed the log before its keys were lost."""
        earlier = sorted((self.folder / "earlier-authorities").glob("*.pem"))
        return [self.authority.certificate, *map(_certificate, earlier)]

    def trust_earlier(self, authority: x509.Certificate) -> None:
        path = self.folder / "earlier-authorities" / f"{fingerprint(authority).replace(':', '')}.pem"
        path.parent.mkdir(exist_ok=True)
        write_durably(path, authority.public_bytes(serialization.Encoding.PEM))

    def rotate(self) -> KeyGeneration:
        """Sign with new keys from now on. What the old ones signed stays valid under the same authority."""
        self._create(f"{int(self._current().name) + 1:04}", ["signing", "timestamp"], self.authority)
        return self.generations()[-1]

    def generations(self) -> list[KeyGeneration]:
        """The oldest first; the last is in use."""
        self._current()
        found = []
        for folder in self._generation_folders():
            signing, timestamp = _certificate(folder / "signing.pem"), _certificate(folder / "timestamp.pem")
            created = signing.not_valid_before_utc + timedelta(days=1)
            found.append(KeyGeneration(int(folder.name), created, signing, timestamp))
        return found

    def _generation_folders(self) -> list[Path]:
        return sorted(self.folder.glob("[0-9][0-9][0-9][0-9]"))

    def _current(self) -> Path:
        if not self._generation_folders():
            self._create("0001", ["signing", "timestamp"], self.authority)
        return self._generation_folders()[-1]

    def _create(self, name: str, purposes: list[Purpose], issuer: Credential | None) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=".draft-", dir=self.folder))
        try:
            for purpose in purposes:
                _write_credential(draft, purpose, issuer)
            sync_paths([*draft.iterdir(), draft])
            draft.rename(self.folder / name)
        except OSError as error:
            if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
                raise
        finally:
            remove_tree(draft)
        sync_paths([self.folder, self.folder.parent])


def _write_credential(folder: Path, purpose: Purpose, issuer: Credential | None) -> None:
    key = ec.generate_private_key(ec.SECP256R1())
    if issuer is None:
        certificate = issue_certificate(purpose, key, key, None)
    else:
        certificate = issue_certificate(purpose, key, issuer.key, issuer.certificate)
    pem = serialization.Encoding.PEM
    key_path = folder / f"{purpose}.key"
    key_path.touch(mode=0o600)
    key_path.write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    (folder / f"{purpose}.pem").write_bytes(certificate.public_bytes(pem))


def _load(folder: Path, purpose: Purpose) -> Credential:
    key_path, certificate_path = folder / f"{purpose}.key", folder / f"{purpose}.pem"
    certificate = _certificate(certificate_path)
    with suppress(FileNotFoundError, ValueError, TypeError):
        key = _parse_key(key_path.read_bytes())
        if isinstance(key, ec.EllipticCurvePrivateKey) and key.public_key() == certificate.public_key():
            return Credential(key, certificate, key_path, certificate_path)
    raise UnusableKeys(DAMAGED.format(path=key_path, remedy=RESTORE_KEYS))


def _certificate(path: Path) -> x509.Certificate:
    with suppress(FileNotFoundError, ValueError):
        return x509.load_pem_x509_certificate(path.read_bytes())
    raise UnusableKeys(DAMAGED.format(path=path, remedy=RESTORE_KEYS))


@lru_cache(maxsize=16)
def _parse_key(pem: bytes) -> object:
    return serialization.load_pem_private_key(pem, password=None)
