"""Writing a BagIt 1.0 bag (RFC 8493) into a ZIP."""

import time
import unicodedata
import zipfile
from collections.abc import Mapping

from infopack.digests import Hasher
from infopack.sources import BytesSource, Source
from pagekit.downloads import safe_file_name

MANIFEST = "manifest-sha256.txt"


class Bag:
    def __init__(self, archive: zipfile.ZipFile, folder: str) -> None:
        self.archive, self.folder = archive, folder
        self.digests: dict[str, str] = {}
        self._taken: set[str] = set()
        self._payload_bytes = 0

    def free_path(self, wanted: str) -> str:
        """A path that every system can unpack, and that BagIt and `sha256sum` both write as it is."""
        parts = unicodedata.normalize("NFC", wanted).replace("%", "％").split("/")
        *folders, name = (safe_file_name(" ".join(part.split())) for part in parts)
        path, number = "/".join([*folders, name]), 1
        while path.casefold() in self._taken:
            number += 1
            path = "/".join([*folders, f"{number}-{name}"])
        self._taken.add(path.casefold())
        return path

    def add(self, path: str, content: Source | bytes) -> str:
        """Write a file and give its SHA-256. What lies under `data/` is the payload."""
        hasher, source = Hasher(), BytesSource(content) if isinstance(content, bytes) else content
        with source.open() as stream, self.archive.open(self._entry(path), "w", force_zip64=True) as entry:
            self.digests[path] = hasher.read(stream, entry.write)["sha256"]
        self._payload_bytes += hasher.size * path.startswith("data/")
        return self.digests[path]

    def manifest(self, payload: bool = True) -> bytes:
        listed = (item for item in self.digests.items() if item[0].startswith("data/") == payload)
        return "".join(f"{digest}  {path}\n" for path, digest in listed).encode()

    def close(self, info: Mapping[str, str]) -> None:
        count = sum(path.startswith("data/") for path in self.digests)
        tags = {**info, "Payload-Oxum": f"{self._payload_bytes}.{count}"}
        self.add("bagit.txt", b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n")
        self.add("bag-info.txt", "".join(f"{k}: {' '.join(v.split())}\n" for k, v in tags.items()).encode())
        self.add(MANIFEST, self.manifest())
        self.add(f"tag{MANIFEST}", self.manifest(payload=False))

    def _entry(self, path: str) -> zipfile.ZipInfo:
        entry = zipfile.ZipInfo(f"{self.folder}/{path}", time.localtime()[:6])
        entry.external_attr = 0o100644 << 16
        return entry
