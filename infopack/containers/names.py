"""File names as ZIP tools and operating systems write them."""

import os
import re
import unicodedata
from functools import lru_cache

_LITTER_FILES = {".ds_store", "thumbs.db", "ehthumbs.db", "desktop.ini", ".directory", ".localized", "icon\r"}
_LITTER_FOLDERS = {
    "__macosx", "$recycle.bin", "system volume information", ".trashes", ".spotlight-v100", ".fseventsd",
    ".temporaryitems", "lost+found",
}  # fmt: skip
_LITTER_PREFIXES = ("._", "~$", ".~")
_HAN = re.compile("[\u4e00-\u9fff]")


def decode_names(names: list[bytes]) -> list[str]:
    """Names of unstated encoding, judged together: a short GBK name such as 通知 is valid UTF-8 too."""
    as_utf8 = [_decoded(name, "utf-8") for name in names]
    all_utf8 = None not in as_utf8
    return [
        text
        if text is not None and (all_utf8 or _HAN.search(text) or "·" in text)
        else _decoded(name, "gb18030") or text or name.decode("cp437")
        for name, text in zip(names, as_utf8, strict=True)
    ]


def readable_name(name: str | os.PathLike[str]) -> str:
    """A name from the file system, as text that JSON can carry. One copied from Chinese Windows is GBK."""
    raw = os.fspath(name).encode("utf-8", "surrogateescape")
    return _decoded(raw, "utf-8") or raw.decode("gb18030", "replace")


def _decoded(name: bytes, encoding: str) -> str | None:
    try:
        return name.decode(encoding)
    except UnicodeDecodeError:
        return None


def normalise_path(name: str) -> str:
    """Composed characters and forward slashes, without `.` or empty steps."""
    steps = unicodedata.normalize("NFC", name).replace("\\", "/").split("/")
    return "/".join(step for step in steps if step not in ("", "."))


def leaves_container(name: str) -> bool:
    """Whether unpacking by this name would write outside the target folder."""
    path = name.replace("\\", "/")
    return (
        path.startswith("/") or ".." in path.split("/") or "\0" in path or bool(re.match("[A-Za-z]:", path))
    )


def is_litter(path: str) -> bool:
    """What an operating system or an office program leaves beside people's files."""
    steps = path.casefold().split("/")
    name = steps[-1]
    return name in _LITTER_FILES or name.startswith(_LITTER_PREFIXES) or not _LITTER_FOLDERS.isdisjoint(steps)


@lru_cache(maxsize=256)  # a package's few names are compared over and over
def name_key(name: str) -> str:
    """Equal for two spellings of one name: case, width, white space and the kind of middle dot aside."""
    plain = "".join(unicodedata.normalize("NFKC", name).casefold().split())
    return re.sub("[•・‧∙⋅]", "·", plain).replace("\\", "/")


def safe_file_name(name: str) -> str:
    """A name to write under: one step, valid on Windows too, and not one that a reader skips as litter."""
    cleaned = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", unicodedata.normalize("NFC", name)).strip().rstrip(". ")
    return f"_{cleaned}" if not cleaned or is_litter(cleaned) else cleaned
