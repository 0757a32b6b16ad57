"""Which encoding a plain-text file is in."""

import codecs
import re
from collections.abc import Iterable, Iterator

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_JUDGED = 2000  # characters


def marked_encoding(data: bytes) -> str | None:
    """The one that a byte-order mark names."""
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def encoding_of(sample: bytes) -> str | None:
    """The encoding that makes sense of the start of a file; None if it is not text."""
    if encoding := marked_encoding(sample):
        return None if _CONTROLS.search(sample.decode(encoding, "replace").rstrip("\0")) else encoding
    if _decoded(sample, "utf-8") is not None:
        return "utf-8"
    # Most byte pairs are valid in all of these, so prefer the reading with the most everyday characters.
    readings = {name: _decoded(sample, name) for name in ("gb18030", "cp950", "utf-16-le", "utf-16-be")}
    scores = {name: _everyday_share(text, name) for name, text in readings.items() if text}
    best = max(scores, key=scores.__getitem__, default=None)
    if best and scores[best] >= (0.9 if best.startswith("utf-16") else 0.6):
        return best
    if 0 < sample.count(0) < len(sample) // 3 and b"\n" in sample:  # fixed-width exports pad with zeros
        unpadded = sample.replace(b"\0", b"")
        return next((name for name in ("utf-8", "gb18030") if _decoded(unpadded, name)), None)
    for name in ("utf-8", "gb18030"):  # text with a few stray bytes
        text = sample.decode(name, "replace")
        if text.count("\ufffd") * 50 < len(text) and not _CONTROLS.search(text):
            return name
    western = _decoded(sample, "cp1252")
    return "cp1252" if western and len(western.encode("ascii", "ignore")) > 0.8 * len(western) else None


def decode(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    return codecs.iterdecode(chunks, encoding, "replace")


def _decoded(sample: bytes, encoding: str) -> str | None:
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(sample).rstrip("\0")
    except UnicodeDecodeError:
        return None
    return None if not text or _CONTROLS.search(text) else text


def _everyday_share(text: str, encoding: str) -> float:
    # In the byte encodings ASCII reads the same either way, and so tells nothing.
    wide = encoding.startswith("utf-16")
    judged = (text if wide else re.sub("[\x00-\x7f]+", "", text))[:_JUDGED]
    return sum(map(_is_everyday, judged)) / len(judged) if judged else 0


def _is_everyday(character: str) -> bool:
    """ASCII, punctuation, or in the first level of GB 2312 or of Big5."""
    simplified, traditional = character.encode("gb2312", "ignore"), character.encode("big5", "ignore")
    return (
        character.isascii()
        or b"\xa1" <= simplified < b"\xa4"
        or b"\xb0" <= simplified < b"\xd8"
        or b"\xa4\x40" <= traditional <= b"\xc6\x7e"
    )
