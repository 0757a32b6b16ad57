"""Which format a file's bytes are in."""

import re
import struct

from infopack.formats.programs import program_format
from infopack.formats.specimen import Specimen

# Excel 2 to 4, and some exporters, write a workbook's records without a compound file around them.
BARE_WORKBOOK = re.compile(
    rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00..(?:[\x05\x10]\x00|\x00\x01)", re.DOTALL
)
_ASF = bytes.fromhex("3026b2758e66cf11a6d900aa0062ce6c")
_ASF_VIDEO_STREAM = bytes.fromhex("c0ef19bc4d5bcf11a8fd00805f5c442b")

_MAGIC = [
    (re.compile(pattern, re.DOTALL), name)
    for pattern, name in [
        (rb"%PDF-", "pdf"),
        (rb"PK(\x03\x04|\x05\x06|\x07\x08)", "zip"),
        (rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "ole"),
        (BARE_WORKBOOK.pattern, "xls"),
        (rb"\xff\xd8\xff", "jpeg"),
        (rb"\x89PNG\r\n\x1a\n", "png"),
        (rb"II[*+]\x00|MM\x00[*+]", "tiff"),
        (rb"GIF8[79]a", "gif"),
        (rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\x00\x00\x00", "bmp"),
        (rb"RIFF....WEBP", "webp"),
        (rb"\x00\x00\x00\x0cjP  |\xff\x4f\xff\x51", "jp2"),
        (rb"(\xef\xbb\xbf)?\s*\{\\rtf", "rtf"),
        (rb"(RIFF|RF64|BW64)....WAVE", "wav"),
        (rb"RIFF....AVI ", "avi"),
        (rb"fLaC[\x00\x80]", "flac"),
        (rb"OggS\x00", "ogg"),
        (rb"FORM....AIF[FC]", "aiff"),
        (rb"#!AMR(-WB)?\n", "amr"),
        (rb"\.RMF\x00\x00\x00", "rm"),
        (rb"\x00...ftyp(M4A |M4B )", "m4a"),
        (rb"\x00...ftyp(hei[cx]|mif1|avif)", "heif"),
        (rb"\x00...(ftypqt  |moov|mdat|wide)", "mov"),
        (rb"\x00...ftyp", "mp4"),
        (rb"\x00\x00\x01[\xba\xb3]", "mpg"),
        (rb"FLV\x01", "flv"),
        (rb"\x1a\x45\xdf\xa3", "mkv"),
        (rb"\x06\x0e\x2b\x34\x02\x05\x01\x01\x0d\x01\x02", "mxf"),
        (rb"AC10[0-3]\d\x00", "dwg"),
        (rb"AutoCAD Binary DXF|\s*(999\r?\n[^\n]*\n\s*)*0\r?\nSECTION\r?\n", "dxf"),
        (rb"\s*ISO-10303-21;", "step"),
        (rb"\xd7\xcd\xc6\x9a|[\x01\x02]\x00\x09\x00\x00[\x01\x03]", "wmf"),
        (rb"\x01\x00\x00\x00.{36} EMF", "emf"),
        (rb"%!PS|\xc5\xd0\xd3\xc6", "eps"),
        (rb"[FCZ]WS[\x01-\x33]...[\x00-\x08]", "swf"),
        (rb"Rar!\x1a\x07", "rar"),
        (rb"7z\xbc\xaf\x27\x1c", "7z"),
    ]
]
_WPS_FORMS = {"wps": "wps", "wpt": "wps", "et": "et", "ett": "et", "dps": "dps", "dpt": "dps"}
_WPS_COUNTERPARTS = {"doc": "wps", "docx": "wps", "xls": "et", "xlsx": "et", "ppt": "dps", "pptx": "dps"}


def recognise(file: Specimen) -> str:
    """The format whose reader can open the file."""
    name = next((name for pattern, name in _MAGIC if pattern.match(file.head)), None)
    if name == "zip":
        from infopack.formats import archives

        return archives.recognise(file)
    if name == "ole":
        from infopack.formats import ole

        return ole.recognise(file)
    return name or program_format(file.head) or _without_magic(file)


def public_name(name: str, file: Specimen) -> str:
    """WPS Office writes Microsoft's structures under its own extensions, so only the name tells."""
    own = _WPS_FORMS.get(file.extension)
    return own if own and _WPS_COUNTERPARTS.get(name) == own else name


def _without_magic(file: Specimen) -> str:
    from infopack.formats import markup, media

    head = file.head
    if head.startswith(_ASF):
        return "wmv" if _ASF_VIDEO_STREAM in file.read(0, 1 << 20) else "wma"
    if media.has_aac_frames(file):
        return "aac"
    if re.match(rb"ID3[\x02-\x04]\x00", head):
        return "mp3"
    # Readers accept a PDF whose header follows some stray bytes, which download scripts do leave.
    if re.search(rb"%PDF-\d\.\d\s", head[:1024]) and b"startxref" in file.tail(2048):
        return "pdf"
    if _is_dbf(head):
        return "dbf"
    if media.has_mp3_frames(file, 0):
        return "mp3"
    if media.transport_packet_size(head):
        return "mpg"
    return markup.recognise(file)


def _is_dbf(head: bytes) -> bool:
    if len(head) < 65 or head[0] not in b"\x02\x03\x04\x30\x31\x32\x43\x83\x8b\xcb\xf5\xfb":
        return False
    header_length, record_length = struct.unpack_from("<HH", head, 8)
    dated = head[2] <= 12 and head[3] <= 31
    return dated and header_length >= 65 and record_length > 1 and head[43] in b"CNDLMFIBTYGVQW"
