"""`lantai verify RECEIPT PACKAGE`: needs no network and no database."""

import argparse
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from zoneinfo import ZoneInfo

from cryptography import x509

from archives.core.evidence.documents import InvalidEvidence
from archives.core.evidence.keyring import AUTHORITY_CERTIFICATE
from archives.core.evidence.packages import differences
from archives.core.evidence.receipts import NOT_A_RECEIPT, VerifiedReceipt, verify_receipt
from infopack.commands.language import add_language_option
from infopack.text import InputError, Text

LARGEST_RECEIPT = 64 << 20
PASSED = Text("通过：信息包与电子归档凭证一致。", "PASS: the package is the one the receipt was issued for.")
FAILED = Text("未通过。", "FAIL.")
NAMED = Text("{name}：{problem}", "{name}: {problem}")
UNREADABLE = Text(
    "{name}：无法读取（{reason}）。请检查路径。", "{name}: cannot be read ({reason}). Check the path."
)
NO_CERTIFICATE = Text(
    "{name}：不是 PEM 或 DER 格式的证书。请使用签发单位的 authority.pem。",
    "{name}: not a PEM or DER certificate. Use the issuing office's authority.pem.",
)
FACTS = Text(
    "档号：{code}（第 {version} 版）\n题名：{title}\n归档单位：{office}\n"
    "时间戳：{time}，{authority}（{source}）\n签发者：{signer}\n根证书指纹（SHA-256）：{fingerprint}",
    "Code: {code} (version {version})\nTitle: {title}\nOffice: {office}\n"
    "Timestamp: {time}, {authority} ({source})\nSigner: {signer}\n"
    "Authority fingerprint (SHA-256): {fingerprint}",
)
LOCAL = Text("本地时间戳，非第三方", "local, not a third party")
OUTSIDE = Text("外部时间戳机构，其证书链未在此核验", "outside authority; its chain is not checked here")
TRUSTED = Text("签发者可信：与信任的证书一致。", "The signer is TRUSTED: it matches a trusted certificate.")
NOT_TRUSTED = Text(
    "签发者未经确认：任何人都能制作自洽的凭证。请向归档单位核对上述指纹，或用 --trust 给出其证书。",
    "The signer is NOT TRUSTED: anybody can make a receipt that agrees with itself. "
    "Compare the fingerprint with the office's, or pass its certificate with --trust.",
)
WRONG_SIGNER = Text(
    "签发者与 --trust 给出的证书不符。", "The signer matches no certificate given with --trust."
)


@dataclass
class Outcome:
    receipt: VerifiedReceipt | None = None
    trusted: bool = False
    problems: list[Text] = field(default_factory=list)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="lantai verify", description="Check a filing receipt against a package, offline."
    )
    parser.add_argument("receipt", type=Path, help="receipt.json, or the folder or ZIP that holds it")
    parser.add_argument("package", type=Path, help="the package as it was handed over: a ZIP or a folder")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--trust",
        type=Path,
        action="append",
        metavar="CERT",
        help="fail unless signed under this certificate",
    )
    add_language_option(parser)
    arguments = parser.parse_args(argv)
    try:
        outcome = _check(arguments.receipt, arguments.package, arguments.trust)
        status = 1 if outcome.problems else 0
    except OSError as error:
        outcome, status = Outcome(problems=[UNREADABLE.format(name=error.filename, reason=error.strerror)]), 2
    except InputError as error:
        outcome, status = Outcome(problems=[error.text]), 2
    if arguments.json:
        shown = json.dumps(_as_json(outcome, arguments.language), ensure_ascii=False, indent=2)
    else:
        shown = "\n".join(line.in_language(arguments.language) for line in _as_lines(outcome))
    print(shown.encode(errors="backslashreplace").decode())
    return status


def _check(receipt_path: Path, package: Path, trust: list[Path] | None) -> Outcome:
    package.stat()
    known = [certificate for path in trust or _own_authority() for certificate in _certificates(path)]
    try:
        receipt = verify_receipt(_read_receipt(receipt_path))
    except InvalidEvidence as error:
        return Outcome(problems=[NAMED.format(name=receipt_path.name, problem=error.text)])
    outcome = Outcome(
        receipt, receipt.document.is_from(known), list(differences(package, receipt.entry.files))
    )
    if trust and not outcome.trusted:
        outcome.problems.append(WRONG_SIGNER)
    return outcome


def _read_receipt(path: Path) -> bytes:
    if path.is_dir():
        path /= "receipt.json"
    if not zipfile.is_zipfile(path):
        with path.open("rb") as stream:
            return stream.read(LARGEST_RECEIPT)
    try:
        with zipfile.ZipFile(path) as archive:
            (name,) = (name for name in archive.namelist() if name.rpartition("/")[2] == "receipt.json")
            with archive.open(name) as member:
                return member.read(LARGEST_RECEIPT)
    except (ValueError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InvalidEvidence(NOT_A_RECEIPT) from error


def _own_authority() -> list[Path]:
    home = os.environ.get("LANTAI_HOME")
    path = Path(home or "").expanduser() / "keys" / AUTHORITY_CERTIFICATE
    return [path] if home and os.access(path, os.R_OK) else []


def _certificates(path: Path) -> list[x509.Certificate]:
    data = path.read_bytes()
    try:
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = data.decode("utf-16").encode()
        if b"-----BEGIN" in data:
            return x509.load_pem_x509_certificates(data)
        return [x509.load_der_x509_certificate(data)]
    except ValueError as error:
        raise InputError(NO_CERTIFICATE.format(name=path.name)) from error


def _as_json(outcome: Outcome, language: str) -> dict[str, object]:
    result: dict[str, object] = {
        "verdict": "fail" if outcome.problems else "pass",
        "problems": [problem.in_language(language) for problem in outcome.problems],
        "trusted": outcome.trusted,
    }
    if receipt := outcome.receipt:
        result |= {
            "record": receipt.entry.statement(),
            "signer": receipt.document.signer,
            "fingerprint": receipt.document.fingerprint,
            "timestamp": {
                "time": receipt.timestamp.time.isoformat(),
                "authority": receipt.timestamp.authority,
                "local": receipt.stamped_locally,
                "digest": receipt.root,
            },
        }
    return result


def _as_lines(outcome: Outcome) -> Iterator[Text]:
    yield FAILED if outcome.problems else PASSED
    yield from outcome.problems
    if receipt := outcome.receipt:
        yield FACTS.format(
            **receipt.entry.statement(),
            time=receipt.timestamp.time.astimezone(ZoneInfo("Asia/Shanghai")).isoformat(" ", "seconds"),
            authority=receipt.timestamp.authority,
            source=LOCAL if receipt.stamped_locally else OUTSIDE,
            signer=receipt.document.signer,
            fingerprint=receipt.document.fingerprint,
        )
        yield TRUSTED if outcome.trusted else NOT_TRUSTED
