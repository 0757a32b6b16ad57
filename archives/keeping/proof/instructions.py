"""The commands on a bundle's page. They need a POSIX shell, `sha256sum` and `openssl`, and nothing else."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from archives.core.evidence import Timestamp, VerifiedReceipt
from infopack.text import Text

LATER_TIMESTAMP = "outside-timestamp.tsr"
TSA_ROOT = "../tsa-root.pem"

_FILES = Text("文件与清单一致", "The files match the manifest")
_MANIFEST = Text(
    "清单由归档单位签名。请向该单位核对显示的指纹：任何人都能制作自洽的证据包。",
    "The office signed the manifest. Compare the fingerprint shown with the office's own: "
    "anybody can make a bundle that agrees with itself.",
)
_PACKAGE = Text(
    "第 {version} 版：收到的文件就是归档凭证记载的文件",
    "Version {version}: what was received is what the filing receipt names",
)
_SIGNED = Text(
    "第 {version} 版：凭证内容通向批次的根摘要，且根摘要经归档单位签名。指纹同样需要核对。",
    "Version {version}: the receipt leads to its batch's root digest, which the office signed. "
    "Compare this fingerprint too.",
)
_LOCAL = Text(
    "第 {version} 版：根摘要带有本地时间戳。它取自归档单位自己的时钟，不是第三方证明。",
    "Version {version}: the root has a local timestamp. That is the office's own clock, not a third party's.",
)
_OUTSIDE = Text(
    "第 {version} 版：根摘要带有“{authority}”的时间戳。请先向该机构索取根证书，存为 {root}。",
    "Version {version}: the root has a timestamp from “{authority}”. "
    "First get that authority's root certificate from it, and save it as {root}.",
)


@dataclass(frozen=True)
class Step:
    shows: Text
    commands: Sequence[str]


def for_the_bag() -> list[Step]:
    helpers = [
        'digest() { set -- $(sha256sum); echo "$1"; }',
        'holds() { IFS= read -r line < "$1" || :; '
        'case $line in *"$2"*) echo OK;; *) echo FAILED; false;; esac; }',
    ]
    return [
        Step(_FILES, [*helpers, "sha256sum -c manifest-sha256.txt tagmanifest-sha256.txt"]),
        Step(_MANIFEST, _signature(".", "manifest.sig", "manifest-sha256.txt")),
    ]


def for_a_receipt(
    folder: str, receipt: VerifiedReceipt, received: Sequence[str], later: Timestamp | None
) -> list[Step]:
    version = receipt.entry.version
    named = [f'holds {folder}/statement.json "\\"$(digest < {shlex.quote(path)})\\""' for path in received]
    climb = [f"root=$(digest < {folder}/statement.json)"]
    for step in receipt.path:
        pair = (
            f"{shlex.quote(step['left'])} $root" if "left" in step else f"$root {shlex.quote(step['right'])}"
        )
        climb.append(f"root=$(printf %s {pair} | digest)")
    climb.append(f'holds {folder}/signed.json "\\"root\\":\\"$root\\""')
    signed = _signature(folder, f"{folder}/signature.der", f"{folder}/signed.json")
    steps = [
        Step(_PACKAGE.format(version=version), named),
        Step(_SIGNED.format(version=version), [*climb, *signed]),
    ]
    own = f"{folder}/timestamp.tsr"
    if receipt.stamped_locally:
        steps.append(
            Step(_LOCAL.format(version=version), _stamp(own, receipt.timestamp, f"{folder}/authority.pem"))
        )
    if outside := later if receipt.stamped_locally else receipt.timestamp:
        shows = _OUTSIDE.format(version=version, authority=outside.authority, root=TSA_ROOT)
        steps.append(Step(shows, _stamp(f"{folder}/{LATER_TIMESTAMP}" if later else own, outside, TSA_ROOT)))
    return steps


def _signature(folder: str, signature: str, signed: str) -> list[str]:
    return [
        f"openssl x509 -in {folder}/authority.pem -noout -fingerprint -sha256",
        f"openssl verify -CAfile {folder}/authority.pem {folder}/signing.pem",
        f"openssl x509 -in {folder}/signing.pem -noout -pubkey"
        f" | openssl dgst -sha256 -verify /dev/stdin -signature {signature} {signed}",
    ]


def _stamp(file: str, stamp: Timestamp, root_certificate: str) -> list[str]:
    # Judged as of its own time, since an authority's certificate expires long before the record does.
    when = int(stamp.time.timestamp())
    return [
        f"openssl ts -verify -digest $root -in {file} -CAfile {root_certificate} -attime {when}",
        f"openssl ts -reply -in {file} -text",
    ]
