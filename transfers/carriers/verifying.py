"""Proving that the files of a carrier are those that the office signed for."""

import hashlib
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from django.utils.translation import gettext as _

from archives.core.evidence import InvalidEvidence
from archives.core.refusals import Refused
from infopack.digests import digest_stream
from pagekit.display import as_text
from transfers.carriers.checksums import CHECKSUMS_FILE, read_checksums
from transfers.carriers.cover import COVER_FILE, Share, SignedCover, read_cover
from transfers.carriers.media import Files, covers_in, naming_damage

_LARGEST_LIST = 256 << 20


@dataclass(frozen=True)
class FoundShare:
    volume: Share  # the released name of `share`
    root: str  # what the paths of its files begin with

    @property
    def share(self) -> Share:
        return self.volume


def find_shares(files: Files) -> tuple[SignedCover, list[FoundShare]] | None:
    """None if there is no trace of a cover. Each carrier is known by its list, whatever its folder's name."""
    roots = [path.removesuffix(COVER_FILE) for path in covers_in(files)]
    for path in files:
        if path.rpartition("/")[2] == CHECKSUMS_FILE and not path.startswith(tuple(roots)):
            raise _absent(path.removesuffix(CHECKSUMS_FILE) + COVER_FILE)
    if not roots:
        return None
    signed = _cover(files, roots[0])
    by_digest = {share.checksums: share for share in signed.cover.shares}
    found = {}
    for root in roots:
        if _cover(files, root).data != signed.data:
            message = _(
                "%(one)s and %(other)s belong to different transfers. Take in one transfer at a time."
            )
            raise Refused(message % {"one": roots[0] + COVER_FILE, "other": root + COVER_FILE})
        share = by_digest.get(hashlib.sha256(_read(files, root + CHECKSUMS_FILE)).hexdigest())
        if share is None:
            raise _altered(root + CHECKSUMS_FILE)
        found[share.label] = FoundShare(share, root)
    return signed, [found[label] for label in sorted(found)]


def verify_share(
    files: Files, found: FoundShare, copy_to: Path | None = None, tick: Callable[[], None] = lambda: None
) -> None:
    """Read every byte, and refuse with the first file that is absent, changed or added."""
    listed = read_checksums(_read(files, found.root + CHECKSUMS_FILE))
    for path in files:
        inner = path.removeprefix(found.root)
        if path.startswith(found.root) and inner not in listed and inner not in (COVER_FILE, CHECKSUMS_FILE):
            message = _("%(file)s was added after the transfer was built. Ask for a new copy.")
            raise Refused(message % {"file": path})
    for inner, digest in listed.items():
        path = found.root + inner
        if path not in files:
            raise _absent(path)
        if copy_to:
            (copy_to / inner).parent.mkdir(parents=True, exist_ok=True)
        with (
            naming_damage(path),
            files[path]() as stream,
            (copy_to / inner).open("wb") if copy_to else nullcontext() as copy,
        ):
            if digest_stream(stream, copy_to=copy)["sha256"] != digest:
                raise _altered(path)
        tick()


def _cover(files: Files, root: str) -> SignedCover:
    try:
        return read_cover(_read(files, root + COVER_FILE))
    except InvalidEvidence as error:
        raise Refused(f"{root}{COVER_FILE}: {as_text(error)}") from error


def _read(files: Files, path: str) -> bytes:
    if path not in files:
        raise _absent(path)
    with naming_damage(path), files[path]() as stream:
        return b"".join(islice(iter(lambda: stream.read(1 << 20), b""), _LARGEST_LIST >> 20))


def _absent(path: str) -> Refused:
    return Refused(
        _("%(file)s is missing, so the transfer is incomplete. Ask for a new copy.") % {"file": path}
    )


def _altered(path: str) -> Refused:
    message = _(
        "%(file)s does not match the SHA-256 that the office signed: it was changed or cut "
        "short. Ask for a new copy."
    )
    return Refused(message % {"file": path})
