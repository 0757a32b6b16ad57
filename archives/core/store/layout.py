"""Where objects and their files lie: OCFL extension 0003, and content paths that suit any file system."""

import hashlib
import json
import re
from urllib.parse import unquote

EXTENSION = "0003-hash-and-id-n-tuple-storage-layout"
# Two levels of 256 folders leave about 1,500 objects a folder at 100 million objects.
TUPLE_SIZE = 2
TUPLES = 2
ROOT_DECLARATION = "0=ocfl_1.1"
OBJECT_DECLARATION = "0=ocfl_object_1.1"
OBJECT_DECLARATION_TEXT = b"ocfl_object_1.1\n"

_LONGEST_FOLDER_NAME = 100
_LONGEST_SEGMENT_BYTES = 180
_DEEPEST_CONTENT = 4
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"\\|?*\ud800-\udfff]|[. ]$|^[. ]')
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_FORBIDDEN_SEGMENTS = ("", ".", "..")


def root_files() -> dict[str, bytes]:
    """The files that make a folder a storage root, the declaration last."""
    config = {
        "extensionName": EXTENSION,
        "digestAlgorithm": "sha256",
        "tupleSize": TUPLE_SIZE,
        "numberOfTuples": TUPLES,
    }
    layout = {"extension": EXTENSION, "description": "Hashed n-tuple trees with a folder named after the id"}
    return {
        f"extensions/{EXTENSION}/config.json": json.dumps(config, indent=2).encode(),
        "ocfl_layout.json": json.dumps(layout, indent=2).encode(),
        ROOT_DECLARATION: b"ocfl_1.1\n",
    }


def id_digest(object_id: str) -> str:
    return hashlib.sha256(object_id.encode()).hexdigest()


def object_key(object_id: str) -> str:
    """The object's folder, relative to the storage root."""
    digest = id_digest(object_id)
    name = re.sub(r"[^A-Za-z0-9_-]", lambda m: "%" + m[0].encode().hex("%"), object_id)
    if len(name) > _LONGEST_FOLDER_NAME:
        name = f"{name[:_LONGEST_FOLDER_NAME]}-{digest}"
    return "/".join([*(digest[n * TUPLE_SIZE : (n + 1) * TUPLE_SIZE] for n in range(TUPLES)), name])


def id_in_key(key: str) -> str | None:
    """The id that an object's folder is named after, unless the name was cut short or is foreign."""
    object_id = unquote(key.rpartition("/")[2])
    return object_id if object_id.isprintable() and object_key(object_id) == key else None


def escape_logical(path: str) -> str:
    """OCFL forbids empty, `.` and `..` segments, so these gain a `%`, reversibly."""
    return "/".join(f"%{s}" if s.lstrip("%") in _FORBIDDEN_SEGMENTS else s for s in path.split("/"))


def unescape_logical(path: str) -> str:
    if "%" not in path:
        return path
    return "/".join(s[1:] if s.lstrip("%") in _FORBIDDEN_SEGMENTS else s for s in path.split("/"))


class ContentNames:
    """Gives each new file of a version a path close to its logical one, yet safe and distinct."""

    def __init__(self) -> None:
        self._files: set[str] = set()
        self._folders: set[str] = set()

    def assign(self, logical_path: str) -> str:
        segments = [_safe_segment(s) for s in logical_path.split("/")[-_DEEPEST_CONTENT:]]
        name, attempt = segments[-1], len(self._files)
        while not self._claim([segment.casefold() for segment in segments]):
            segments, attempt = [f"{attempt}-{name}"], attempt + 1
        return "/".join(segments)

    def _claim(self, segments: list[str]) -> bool:
        path = "/".join(segments)
        folders = {"/".join(segments[:n]) for n in range(1, len(segments))}
        if path in self._files or path in self._folders or folders & self._files:
            return False
        self._files.add(path)
        self._folders |= folders
        return True


def _safe_segment(segment: str) -> str:
    safe = _UNSAFE.sub("_", segment) or "_"
    if _DEVICE_NAME.match(safe):
        safe = f"_{safe}"
    if len(encoded := safe.encode()) > _LONGEST_SEGMENT_BYTES:
        # The end is kept for its extension.
        safe = f"{encoded[:140].decode(errors='ignore')}~{encoded[-30:].decode(errors='ignore')}"
    return safe
