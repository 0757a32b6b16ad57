"""Every format that Lantai recognises, and whether it is fit for keeping."""

from enum import StrEnum

from msgspec import Struct

from infopack.formats.specimen import extension_of
from infopack.text import Text


class Family(StrEnum):
    FIXED_LAYOUT = "fixed_layout"  # 版式文件
    DOCUMENT = "document"  # 流式文件
    SPREADSHEET = "spreadsheet"
    PRESENTATION = "presentation"
    TEXT = "text"
    WEB = "web"
    EMAIL = "email"
    DATA = "data"
    IMAGE = "image"
    DRAWING = "drawing"
    AUDIO = "audio"
    VIDEO = "video"
    ARCHIVE = "archive"
    PROGRAM = "program"
    UNKNOWN = "unknown"


class Format(Struct, frozen=True):
    """`extensions` are those it goes by, the usual one first; `weakness` says why it keeps poorly."""

    name: str
    family: Family
    media_type: str
    extensions: tuple[str, ...]
    weakness: Text | None = None

    @property
    def fit_for_keeping(self) -> bool:
        return self.weakness is None


_VENDOR = Text(
    "厂商专有格式，显示效果依赖特定软件；宜另存一份开放格式的副本。",
    "A vendor's own format, whose look depends on one program; keep a copy in an open format too.",
)
_MACROS = Text(
    "可含宏代码，内容可能随运行而改变；宜另存为不含宏的格式。",
    "May hold macros that change its content; save it in a format without them.",
)
_UNCOMMON = Text(
    "软件支持有限或正在减少；宜转换为同类的通用格式。",
    "Few programs support it, or fewer each year; convert it to a common format of its kind.",
)
_PACKED = Text(
    "压缩包内的文件无法逐件检测和利用；宜解压后归档。",
    "Files inside an archive cannot be checked or used one by one; unpack it before filing.",
)
_PROGRAM = Text("程序不是档案内容，且可能有害。", "A program is not a record, and may do harm.")
_UNKNOWN = Text("格式不明，无法保证日后可读。", "An unknown format cannot be kept readable.")

_OOXML = "application/vnd.openxmlformats-officedocument."
_ODF = "application/vnd.oasis.opendocument."
_BYTES = "application/octet-stream"
SCRIPT_EXTENSIONS = "bat cmd vbs vbe js jse wsf wsh hta ps1 psm1 sh reg scf"

_TABLE: dict[Family, list[tuple[str, str, str, Text | None]]] = {
    Family.FIXED_LAYOUT: [
        ("pdf", "application/pdf", "pdf", None),
        ("ofd", "application/ofd", "ofd", None),
    ],
    Family.DOCUMENT: [
        ("doc", "application/msword", "doc dot", _VENDOR),
        ("docx", _OOXML + "wordprocessingml.document", "docx dotx", None),
        ("docm", "application/vnd.ms-word.document.macroEnabled.12", "docm dotm", _MACROS),
        ("wps", "application/vnd.ms-works", "wps wpt", _VENDOR),
        ("odt", _ODF + "text", "odt ott", None),
        ("rtf", "application/rtf", "rtf", None),
    ],
    Family.SPREADSHEET: [
        ("xls", "application/vnd.ms-excel", "xls xlt", _VENDOR),
        ("xlsx", _OOXML + "spreadsheetml.sheet", "xlsx xltx", None),
        ("xlsm", "application/vnd.ms-excel.sheet.macroEnabled.12", "xlsm xltm", _MACROS),
        ("xlsb", "application/vnd.ms-excel.sheet.binary.macroEnabled.12", "xlsb", _VENDOR),
        ("et", "application/x-wps-et", "et ett", _VENDOR),
        ("ods", _ODF + "spreadsheet", "ods ots", None),
    ],
    Family.PRESENTATION: [
        ("ppt", "application/vnd.ms-powerpoint", "ppt pps pot", _VENDOR),
        ("pptx", _OOXML + "presentationml.presentation", "pptx ppsx potx", None),
        ("pptm", "application/vnd.ms-powerpoint.presentation.macroEnabled.12", "pptm ppsm", _MACROS),
        ("dps", "application/x-wps-dps", "dps dpt", _VENDOR),
        ("odp", _ODF + "presentation", "odp otp", None),
    ],
    Family.TEXT: [("txt", "text/plain", "txt text log md json", None)],
    Family.WEB: [
        ("html", "text/html", "html htm xhtml shtml", None),
        ("mhtml", "multipart/related", "mht mhtml", _UNCOMMON),
    ],
    Family.EMAIL: [
        ("eml", "message/rfc822", "eml", None),
        ("msg", "application/vnd.ms-outlook", "msg", _VENDOR),
    ],
    Family.DATA: [
        ("xml", "application/xml", "xml xsd xsl xslt", None),
        ("csv", "text/csv", "csv tsv", None),
        ("dbf", "application/vnd.dbf", "dbf", None),
    ],
    Family.IMAGE: [
        ("jpeg", "image/jpeg", "jpg jpeg jpe jfif", None),
        ("png", "image/png", "png", None),
        ("tiff", "image/tiff", "tif tiff", None),
        ("jp2", "image/jp2", "jp2 jpx jpf j2k", None),
        ("gif", "image/gif", "gif", None),
        ("bmp", "image/bmp", "bmp dib", None),
        ("webp", "image/webp", "webp", _UNCOMMON),
        ("heif", "image/heif", "heic heif avif", _UNCOMMON),
    ],
    Family.DRAWING: [
        ("svg", "image/svg+xml", "svg", None),
        ("dxf", "image/vnd.dxf", "dxf", None),
        ("dwg", "image/vnd.dwg", "dwg", _VENDOR),
        ("step", "model/step", "stp step", None),
        ("wmf", "image/wmf", "wmf", _VENDOR),
        ("emf", "image/emf", "emf", _VENDOR),
        ("eps", "application/postscript", "eps ps", _UNCOMMON),
        ("swf", "application/x-shockwave-flash", "swf", _UNCOMMON),
    ],
    Family.AUDIO: [
        ("wav", "audio/wav", "wav", None),
        ("mp3", "audio/mpeg", "mp3", None),
        ("flac", "audio/flac", "flac", None),
        ("m4a", "audio/mp4", "m4a mp4", None),
        ("ogg", "audio/ogg", "ogg oga opus", None),
        ("aac", "audio/aac", "aac", None),
        ("aiff", "audio/aiff", "aiff aif aifc", None),
        ("amr", "audio/amr", "amr awb", _UNCOMMON),
        ("wma", "audio/x-ms-wma", "wma asf", _VENDOR),
    ],
    Family.VIDEO: [
        ("mp4", "video/mp4", "mp4 m4v 3gp", None),
        ("mov", "video/quicktime", "mov", None),
        ("avi", "video/x-msvideo", "avi", None),
        ("mpg", "video/mpeg", "mpg mpeg vob ts mts m2ts", None),
        ("mkv", "video/x-matroska", "mkv webm", None),
        ("mxf", "application/mxf", "mxf", None),
        ("flv", "video/x-flv", "flv", _UNCOMMON),
        ("rm", "application/vnd.rn-realmedia", "rm rmvb", _VENDOR),
        ("wmv", "video/x-ms-wmv", "wmv asf", _VENDOR),
    ],
    Family.ARCHIVE: [
        ("zip", "application/zip", "zip", _PACKED),
        ("rar", "application/vnd.rar", "rar", _PACKED),
        ("7z", "application/x-7z-compressed", "7z", _PACKED),
    ],
    Family.PROGRAM: [
        ("exe", "application/vnd.microsoft.portable-executable", "exe dll scr com sys ocx cpl pif", _PROGRAM),
        ("elf", "application/x-executable", "elf so", _PROGRAM),
        ("macho", "application/x-mach-binary", "dylib", _PROGRAM),
        ("msi", "application/x-msi", "msi msp", _PROGRAM),
        ("jar", "application/java-archive", "jar apk class", _PROGRAM),
        ("lnk", "application/x-ms-shortcut", "lnk", _PROGRAM),
        ("script", _BYTES, SCRIPT_EXTENSIONS, _PROGRAM),
    ],
    Family.UNKNOWN: [("unknown", _BYTES, "", _UNKNOWN)],
}

FORMATS: dict[str, Format] = {
    name: Format(name, family, media_type, tuple(extensions.split()), weakness)
    for family, rows in _TABLE.items()
    for name, media_type, extensions, weakness in rows
}

# Office programs and OA systems save these under each other's extensions, and they open all the same.
_INTERCHANGEABLE = {
    Family.DOCUMENT: {"doc", "docx", "wps", "rtf", "html", "mhtml", "xml"},
    Family.SPREADSHEET: {"xls", "xlsx", "et", "html", "mhtml", "xml", "csv"},
    Family.PRESENTATION: {"ppt", "pptx", "dps"},
    Family.TEXT: {"txt", "csv", "xml", "html"},
}


def format_named(name: str) -> Format:
    """The entry for a `FileFacts.format`."""
    return FORMATS.get(name, FORMATS["unknown"])


def formats_of(*families: Family) -> frozenset[str]:
    return frozenset(name for name, entry in FORMATS.items() if entry.family in families)


def format_suggested_by(file_name: str) -> Format | None:
    """What a file's extension claims it is."""
    extension = extension_of(file_name)
    if extension and extension in format_named(extension).extensions:
        return FORMATS[extension]
    return next((entry for entry in FORMATS.values() if extension in entry.extensions), None)


def opens_under_name(format_name: str, file_name: str) -> bool:
    """Whether the program that a file's extension calls up can open content of this format."""
    claimed, actual = format_suggested_by(file_name), format_named(format_name)
    if claimed is None or extension_of(file_name) in actual.extensions:
        return True
    if claimed.family is actual.family and actual.family in (Family.IMAGE, Family.AUDIO, Family.VIDEO):
        return True
    return format_name in _INTERCHANGEABLE.get(claimed.family, ())
