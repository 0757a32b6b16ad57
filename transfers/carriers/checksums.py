"""`SHA256SUMS`: every file of a carrier, in the form that `sha256sum -c` reads."""

import hashlib
import re
from pathlib import Path

from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from infopack.containers.names import leaves_container, normalise_path
from infopack.digests import digest_stream

CHECKSUMS_FILE = "SHA256SUMS"
_LINE = re.compile(r"([0-9a-f]{64})  (.+)")


def files_under(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def write_checksums(folder: Path) -> str:
    """List what is in the folder, and return the digest of the list."""
    lines = []
    for path in files_under(folder):
        with path.open("rb") as stream:
            lines.append(f"{digest_stream(stream)['sha256']}  {path.relative_to(folder).as_posix()}\n")
    data = "".join(lines).encode()
    (folder / CHECKSUMS_FILE).write_bytes(data)
    return hashlib.sha256(data).hexdigest()


def is_plain_path(path: str) -> bool:
    return bool(path) and not leaves_container(path) and normalise_path(path) == path


def read_checksums(data: bytes) -> dict[str, str]:
    """Digests by path. No path leads out of the carrier's folder."""
    listed = {}
    for number, line in enumerate(data.decode(errors="replace").removesuffix("\n").split("\n"), 1):
        match = _LINE.fullmatch(line)
        if not (match and is_plain_path(match[2])):
            message = _(
                "Line %(line)d of SHA256SUMS is not a digest and a path within the carrier. Have the "
                "transfer built again."
            )
            raise Refused(message % {"line": number})
        listed[match[2]] = match[1]
    return listed
