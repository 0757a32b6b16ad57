"""Vector drawings and CAD models, checked by the lengths and end marks that they carry."""

from infopack.formats.facts import FileFacts
from infopack.formats.problems import CUT_OFF, Unreadable
from infopack.formats.specimen import Specimen

_END_MARKS = {"dxf": b"EOF", "step": b"END-ISO-10303-21"}
_EPS_WITH_PREVIEW = b"\xc5\xd0\xd3\xc6"


def examine(file: Specimen, name: str) -> FileFacts:
    if name in _END_MARKS:
        _require_mark(file, _END_MARKS[name])
    elif name == "emf":
        file.require_length(file.unpack("<I", 48)[0])
    elif name == "wmf":
        _require_mark(file, b"\x03\x00\x00\x00\x00\x00")  # the closing record
    elif name == "eps" and file.head.startswith(_EPS_WITH_PREVIEW):
        file.require_length(sum(file.unpack("<II", 4)))
    elif name == "eps" and file.head.startswith(b"%!PS-Adobe"):
        _require_mark(file, b"%%EOF", b"%%Trailer", b"showpage")
    elif name == "swf" and file.head.startswith(b"F"):
        file.require_length(file.unpack("<I", 4)[0])
    elif name == "dwg":
        file.require_length(max(256, file.unpack("<I", 13)[0]))  # where its preview lies
    return FileFacts(format=name, readable=True)


def _require_mark(file: Specimen, *marks: bytes) -> None:
    tail = file.tail(1024)
    if not any(mark in tail for mark in marks):
        raise Unreadable(CUT_OFF)
