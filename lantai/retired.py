"""Released functions that Lantai itself does without. Other programs reach them through `moved.txt`."""

from collections.abc import Iterable
from typing import IO

from infopack.digests import Hasher, digest_stream


def digests_and_size(
    stream: IO[bytes], algorithms: Iterable[str], copy_to: IO[bytes] | None = None
) -> tuple[dict[str, str], int]:
    hasher = Hasher(algorithms)
    return hasher.read(stream, copy_to.write if copy_to else None), hasher.size


def sha256_of(stream: IO[bytes], copy: IO[bytes] | None = None) -> str:
    return digest_stream(stream, copy_to=copy)["sha256"]
