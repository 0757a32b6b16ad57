"""Where the files of a disc image lie. Its directories are foreign input, so a capped worker reads them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from infopack.limits import Limits
from infopack.workers import Failure, Task, run_in_order

Extents = dict[str, tuple[int, int]]  # each file's offset and size, by its path


def list_image(path: Path, limits: Limits) -> Extents:
    """Raises ValueError if the image cannot be read."""
    task = Task(_extents, (str(path),), limits.seconds)
    (found,) = run_in_order([task], jobs=1, memory_bytes=limits.memory_bytes)
    if isinstance(found, Failure):
        raise ValueError(found.reason)
    return found


def _extents(path: str) -> Extents:
    import pycdlib

    image = pycdlib.PyCdlib()
    with Path(path).open("rb") as stream:
        image.open_fp(stream)
        naming = "udf_path" if image.has_udf() else "joliet_path" if image.has_joliet() else "iso_path"
        return {
            name[1:]: (data.orig_extent_loc * image.logical_block_size, data.data_length) if data else (0, 0)
            for name, data in _files(image, naming, "")
        }


def _files(image: Any, naming: str, folder: str) -> Iterator[tuple[str, Any]]:
    """In UDF each name is Latin-1 or UTF-16 by itself; pycdlib's `walk` takes a whole path to be one."""
    usual = "utf-16_be" if naming == "joliet_path" else "utf-8"
    for entry in image.list_children(**{naming: folder or "/"}):
        if entry is None or entry.is_dot() or entry.is_dotdot():
            continue
        encoding = entry.file_ident.encoding if naming == "udf_path" else usual
        path = f"{folder}/{entry.file_identifier().decode(encoding)}"
        yield from _files(image, naming, path) if entry.is_dir() else [(path, entry.inode)]
