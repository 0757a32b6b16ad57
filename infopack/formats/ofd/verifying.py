"""Verifies the seals and signatures of an OFD (GB/T 33190, clause 18)."""

import base64
import posixpath
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from infopack.formats.facts import Signature, SignatureState
from infopack.formats.ofd.container import Container
from infopack.formats.ofd.document import Document
from infopack.formats.ofd.seals import SealParts, read_seal_parts
from infopack.formats.signatures import verdict
from infopack.formats.signatures.algorithms import UncheckableError, digest, digest_name
from infopack.formats.signatures.signed_value import read_time
from infopack.text import InputError, Text

PARTS_CHANGED = Text("签章后被改动或删除：{parts}。", "Changed or removed after sealing: {parts}.")
PAGES_NOT_COVERED = Text("签章未覆盖：{parts}。", "The seal does not cover {parts}.")
DIGESTS_NOT_CHECKED = Text(
    "签章未能验证：不支持摘要算法 {method}。",
    "The seal was not checked: the digest {method} is not supported.",
)


def verify_seals(document: Document, trust_roots: Sequence[bytes]) -> list[Signature]:
    container = document.container
    digest_of = cache(lambda name, path: digest(name, container.chunks(path)))
    seals = [read_seal_parts(document, location) for location in document.signature_locations()]
    of_seals = {document.signature_list, *(path for seal in seals if seal for path in seal.paths)}
    pages = {page.path for page in document.pages} | {document.path}
    list_folder = posixpath.dirname(document.signature_list or "")
    whole = pages | {
        path
        for path in container.positions
        if path.startswith(f"{document.folder}/")
        and path not in of_seals
        and (list_folder == document.folder or not path.startswith(f"{list_folder}/"))
    }
    signatures: list[Signature] = []
    for seal in seals:
        signature, covered = _verify(container, seal, trust_roots, digest_of)
        if verdict.is_verified(signature):
            if whole <= covered:
                for earlier in signatures:
                    verdict.supersede(earlier)
            elif left_out := sorted(pages - covered):
                verdict.add_detail(signature, PAGES_NOT_COVERED.format(parts=_listed(left_out)))
        signatures.append(signature)
    return signatures


def _verify(
    container: Container,
    seal: SealParts | None,
    trust_roots: Sequence[bytes],
    digest_of: Callable[[str, str], bytes],
) -> tuple[Signature, set[str]]:
    references = seal.root.find("{*}SignedInfo/{*}References") if seal else None
    if seal is None or seal.value_path is None or references is None or not len(references):
        return Signature(state=SignatureState.BROKEN, detail=verdict.DAMAGED), set()
    try:
        value, description = seal.read(seal.value_path), container.read(seal.path)
    except InputError:
        return Signature(state=SignatureState.BROKEN, detail=verdict.DAMAGED), set()
    stated = read_time(seal.root.findtext("{*}SignedInfo/{*}SignatureDateTime") or "")
    signature = verdict.judge(value, lambda: [description], trust_roots, stated)
    method = references.get("CheckMethod") or "MD5"
    try:
        name = digest_name(method)
    except UncheckableError:
        if signature.state != SignatureState.BROKEN:
            signature.state, signature.algorithm = SignatureState.UNKNOWN_ISSUER, ""
            signature.detail = DIGESTS_NOT_CHECKED.format(method=method[:60])
        return signature, set()
    covered: set[str] = set()
    changed: list[str] = []
    for reference in references.iterfind("{*}Reference"):
        path = container.find(reference.get("FileRef"), "", posixpath.dirname(seal.path))
        if path and _states(reference.findtext("{*}CheckValue") or "", digest_of(name, path)):
            covered.add(path)
        else:
            changed.append(path or reference.get("FileRef", ""))
    if changed:
        signature.state, signature.detail = (
            SignatureState.BROKEN,
            PARTS_CHANGED.format(parts=_listed(changed)),
        )
    return signature, covered


def _states(check_value: str, actual: bytes) -> bool:
    with suppress(ValueError):
        return check_value.strip().lower() == actual.hex() or base64.b64decode(check_value) == actual
    return False


def _listed(paths: list[str]) -> str:
    return ", ".join(paths[:5]) + (" …" if len(paths) > 5 else "")
