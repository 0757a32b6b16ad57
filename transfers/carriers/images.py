"""Disc images. Their names are in UDF, which Windows, Linux and macOS read, and which holds Chinese."""

import io
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import pycdlib

from infopack.containers.discs import list_image
from infopack.limits import Limits
from transfers.carriers.checksums import files_under

SECTOR = 2048
_DESCRIPTORS = 1 << 20
_SIGNATURE_AT = 16 * SECTOR + 1


def size_on_carrier(folder: Path) -> int:
    """An upper bound: whole sectors for the data, and a few more for each entry in the directories."""
    data = sum(-(-path.stat().st_size // SECTOR) * SECTOR for path in files_under(folder))
    return _DESCRIPTORS + data + 4 * SECTOR * sum(1 for _entry in folder.rglob("*"))


def write_image(folder: Path, target: Path, label: str) -> None:
    image = pycdlib.PyCdlib()
    image.new(interchange_level=4, udf="2.60", vol_ident=label.replace("-", "_")[:32])
    # ISO 9660 cannot hold the real names, so there the entries are only numbered.
    numbered = {folder: ""}
    for number, path in enumerate(sorted(folder.rglob("*")), 1):
        name = f"/{path.relative_to(folder).as_posix()}"
        numbered[path] = f"{numbered[path.parent]}/{number}"
        if path.is_dir():
            image.add_directory(numbered[path], udf_path=name)
        else:
            image.add_file(str(path), numbered[path], udf_path=name)
    with closing(image):
        image.write(str(target), blocksize=1 << 20)


def is_image(path: Path) -> bool:
    with path.open("rb") as stream:
        start = stream.read(_SIGNATURE_AT + 5)
    return start[_SIGNATURE_AT:] == b"CD001" and not start.startswith(b"PK")


@contextmanager
def files_in_image(path: Path) -> Iterator[dict[str, Callable[[], Any]]]:
    """A way to open each file, by its path."""
    extents = list_image(path, Limits())
    with path.open("rb") as image:
        if any(size and offset + size > path.stat().st_size for offset, size in extents.values()):
            raise ValueError(f"{path.stat().st_size} B")
        yield {name: partial(_Extent, image, *extent) for name, extent in extents.items()}


class _Extent(io.RawIOBase):
    def __init__(self, image: IO[bytes], offset: int, size: int) -> None:
        self._image, self._position, self._end = image, offset, offset + size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._image.seek(self._position)
        data = self._image.read(min(len(buffer), self._end - self._position))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
