"""A storage root in an S3-compatible bucket.

A bucket cannot move a folder in one step, so order takes the place of a rename. A version's inventory comes
first and goes last, which lets `Change.undo` recognise its own half-done work. The inventory that readers
follow comes last and goes first.
"""

import errno
import re
import uuid
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from typing import Any

from archives.core.store.durability import remove_tree, sync_paths
from infopack.buckets import request
from infopack.sources import BucketSource, Source

SCHEME = "s3://"
_VERSION_INVENTORY = re.compile(r"/v\d+/inventory\.json$")
_AT_ONCE = 8
_IN_ONE_PIECE = 64 << 20


def _turn(key: str) -> int:
    if _VERSION_INVENTORY.search(key):
        return 0
    return 2 if key.rpartition("/")[2].startswith("inventory.json") else 1


class BucketStorage:
    def __init__(self, address: str) -> None:
        self.address = address.rstrip("/")
        self.bucket, _slash, self._prefix = self.address.removeprefix(SCHEME).partition("/")

    def read(self, key: str) -> bytes | None:
        try:
            with request(self.bucket, name := self._name(key)) as server:
                return server.get_object(Bucket=self.bucket, Key=name)["Body"].read()
        except FileNotFoundError:
            return None

    def source(self, key: str) -> Source:
        return BucketSource(self.bucket, self._name(key))

    def size(self, key: str) -> int | None:
        try:
            with request(self.bucket, name := self._name(key)) as server:
                return server.head_object(Bucket=self.bucket, Key=name)["ContentLength"]
        except FileNotFoundError:
            return None

    def exists(self, key: str) -> bool:
        first = next(self._pages(key, MaxKeys=1))
        return bool(first.get("Contents")) or (bool(key) and self.size(key) is not None)

    def children(self, key: str) -> tuple[list[str], list[str]]:
        start, pages = len(self._folder(key)), list(self._pages(key, Delimiter="/"))
        folders = [one["Prefix"][start:-1] for page in pages for one in page.get("CommonPrefixes", [])]
        files = [one["Key"][start:] for page in pages for one in page.get("Contents", [])]
        return sorted(filter(None, folders)), sorted(filter(None, files))

    def walk(self, key: str) -> Iterator[str]:
        start = len(self._folder(key))
        for page in self._pages(key):
            # Consoles show a folder by an empty object whose name ends in a slash.
            yield from (one["Key"][start:] for one in page.get("Contents", []) if one["Key"][-1] != "/")

    def move_in(self, local: Path, key: str) -> None:
        if not local.is_dir():
            self._upload(local, key)
            local.unlink()
            return
        files = {f"{key}/{p.relative_to(local).as_posix()}": p for p in local.rglob("*") if p.is_file()}
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            for _number, keys in groupby(sorted(files, key=_turn), _turn):
                list(pool.map(lambda one: self._upload(files[one], one), keys))
        remove_tree(local)

    def move_out(self, key: str, local: Path) -> None:
        if not self.exists(key):
            return
        draft = local.with_name(f"{uuid.uuid4().hex}.part")
        below = {f"{key}/{path}": draft / path for path in self.walk(key)} or {key: draft}
        for one, path in below.items():
            if not path.resolve().is_relative_to(draft.resolve()):
                raise OSError(errno.EINVAL, "this name leads out of its folder", f"{self.address}/{one}")
            path.parent.mkdir(parents=True, exist_ok=True)
            with request(self.bucket, self._name(one)) as server:
                server.download_file(self.bucket, self._name(one), str(path))
        sync_paths([*draft.rglob("*"), draft] if draft.is_dir() else [draft])
        draft.replace(local)
        sync_paths([local.parent, local.parent.parent])
        self.remove(key)

    def remove(self, key: str) -> None:
        for one in sorted([key, *(f"{key}/{path}" for path in self.walk(key))], key=_turn, reverse=True):
            with request(self.bucket, self._name(one)) as server:
                server.delete_object(Bucket=self.bucket, Key=self._name(one))

    def flush_content(self, keys: Collection[str]) -> None:
        """What the server has acknowledged is durable."""

    def sync(self, keys: Collection[str]) -> None:
        """What the server has acknowledged is durable."""

    def _name(self, key: str) -> str:
        return f"{self._prefix}/{key}".strip("/")

    def _folder(self, key: str) -> str:
        return f"{self._name(key)}/".removeprefix("/")

    def _pages(self, key: str, **options: Any) -> Iterator[dict[str, Any]]:
        with request(self.bucket, folder := self._folder(key)) as server:
            pages = server.get_paginator("list_objects_v2")
            yield from pages.paginate(Bucket=self.bucket, Prefix=folder, **options)

    def _upload(self, path: Path, key: str) -> None:
        with request(self.bucket, name := self._name(key)) as server:
            if path.stat().st_size > _IN_ONE_PIECE:
                server.upload_file(str(path), self.bucket, name)
                return
            with path.open("rb") as stream:
                server.put_object(Bucket=self.bucket, Key=name, Body=stream)
