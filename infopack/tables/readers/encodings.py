"""Finds the encoding of a text file."""

import codecs
import re
from pathlib import Path

from infopack.formats.encodings import marked_encoding
from infopack.text import InputError, Text

_SAMPLE_BYTES = 1 << 20
_SIMPLIFIED = re.compile("档号|题名|期限|范围")
_TRADITIONAL = re.compile("檔號|題名|期限|範圍")

_DAMAGED = Text(
    "第 {line} 行有不属于 {encoding} 编码的字节（{found}）。请改正该行，或另存为 UTF-8 或 xlsx。",
    "Line {line} has bytes that are not {encoding} ({found}). Correct it, or save as UTF-8 or xlsx.",
)


def looks_like_utf8(data: bytes) -> bool:
    """True despite a stray byte or two. GBK read as UTF-8 gives far more faults than characters."""
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) >= 4 * faults


def find_encoding(path: Path) -> str:
    """The encoding in which the whole file decodes; otherwise `InputError` names the first bad line."""
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
        while sample.isascii() and b"\x00" not in sample and (more := file.read(_SAMPLE_BYTES)):
            sample = more
        encoding = marked_encoding(sample) or _likeliest(sample)
        file.seek(0)
        decoder = codecs.getincrementaldecoder(encoding)()
        line = 1
        try:
            while chunk := file.read(_SAMPLE_BYTES):
                line += decoder.decode(chunk).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            found = error.object[error.start : error.end].hex(" ").upper()
            name = encoding.removesuffix("-sig").upper()
            raise InputError(_DAMAGED.format(line=line, encoding=name, found=found)) from error
    return encoding


def _likeliest(sample: bytes) -> str:
    if b"\x00" in sample:
        even, odd = sample[0::2].count(0), sample[1::2].count(0)
        if max(even, odd) > len(sample) / 20 and max(even, odd) > 3 * min(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be"
    if looks_like_utf8(sample):
        return "utf-8"
    start = sample[:8192]
    if not _SIMPLIFIED.search(start.decode("gb18030", "ignore")) and _TRADITIONAL.search(
        start.decode("cp950", "ignore")
    ):
        return "cp950"
    return "gb18030"
