"""Put files into a folder or a ZIP that is being written: streamed, verified and under unique names."""

import shutil
import time
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from msgspec import Struct

from infopack.containers import name_key, safe_file_name
from infopack.digests import Hasher
from infopack.model import PackageFile
from infopack.sources import BytesSource
from infopack.text import InputError, Text

_LONGEST_NAME = 240  # bytes; file systems take 255, which leaves room for a number that makes it unique
_ALREADY_PACKED = {
    ".zip", ".ofd", ".docx", ".xlsx", ".pptx", ".pdf", ".jpg", ".jpeg", ".png", ".mp3", ".mp4", ".flv",
    ".avi", ".mpg",
}  # fmt: skip

_NO_SOURCE = Text("找不到文件 {name} 的内容", "The content of {name} is not available")
_CHANGED = Text(
    "文件 {name} 与其登记的 SHA-256 不符，可能已损坏",
    "{name} does not match its recorded SHA-256, and may be damaged",
)
_IN_THE_WAY = Text("{path} 已经存在。请另选一个文件夹", "{path} exists already. Choose another folder")


class Written(Struct, frozen=True):
    path: str
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


@contextmanager
def appearing_whole(target: Path) -> Iterator[Path]:
    """Yield a path to make a file or a folder at. It gets the target's name only once it is complete."""
    if target.is_dir() and any(target.iterdir()):
        raise InputError(_IN_THE_WAY.format(path=target))
    partial = target.with_name(f"{target.name}.part")
    partial.parent.mkdir(parents=True, exist_ok=True)
    _remove(partial)
    try:
        yield partial
        partial.replace(target)
    finally:
        _remove(partial)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def writable_name(name: str) -> str:
    """One safe step of a path, shortened to what file systems take."""
    safe = safe_file_name(name)
    extension = PurePosixPath(safe).suffix[:16]
    if len(safe.encode()) <= _LONGEST_NAME:
        return safe
    return safe.encode()[: _LONGEST_NAME - len(extension.encode())].decode(errors="ignore") + extension


class Writer(ABC):
    """A file's place is given as steps, each of which is made safe: `add_file(file, "1.正本", file.name)`."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def add_bytes(self, data: bytes, *steps: str) -> Written:
        return self.add_file(PackageFile(name=steps[-1], source=BytesSource(data)), *steps)

    def add_file(self, file: PackageFile, *steps: str) -> Written:
        """Raises InputError if the bytes are not those of `file.sha256`."""
        if file.source is None:
            raise InputError(_NO_SOURCE.format(name=file.name))
        path, hasher = self._unique("/".join(map(writable_name, steps))), Hasher()
        with file.source.open() as stream:
            size = stream.seek(0, 2)
            stream.seek(0)
            with self._create(path, size) as target:
                digest = hasher.read(stream, target.write)["sha256"]
        if file.sha256 not in ("", digest):
            raise InputError(_CHANGED.format(name=file.name))
        return Written(path, hasher.size, digest)

    def _unique(self, path: str) -> str:
        extension = PurePosixPath(path).suffix
        unique, copies = path, 1
        while name_key(unique) in self._taken:
            copies += 1
            unique = f"{path.removesuffix(extension)} ({copies}){extension}"
        self._taken.add(name_key(unique))
        return unique

    @abstractmethod
    def _create(self, path: str, size: int) -> AbstractContextManager[IO[bytes]]: ...


class FolderWriter(Writer):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder

    def _create(self, path: str, size: int) -> IO[bytes]:
        target = self._folder / path
        target.parent.mkdir(parents=True, exist_ok=True)
        return target.open("xb")


class ZipWriter(Writer):
    """Writes below the top folder `top`, if there is one."""

    def __init__(self, archive: zipfile.ZipFile, top: str = "") -> None:
        super().__init__()
        self._archive, self._prefix = archive, top and f"{writable_name(top)}/"

    def _create(self, path: str, size: int) -> IO[bytes]:
        entry = zipfile.ZipInfo(self._prefix + path, time.localtime()[:6])
        entry.external_attr = 0o100644 << 16
        entry.file_size = size  # tells zipfile whether the entry needs ZIP64
        is_packed = PurePosixPath(path).suffix.lower() in _ALREADY_PACKED
        entry.compress_type = zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED
        return self._archive.open(entry, "w")
