"""Hands a file to the reader of its format, and turns whatever goes wrong there into facts.

A reader module has `examine(file, name) -> FileFacts` and, if the format holds text,
`text_of(file, name) -> Iterator[str]`.
"""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from infopack.characters import without_radicals
from infopack.formats import problems
from infopack.formats.catalogue import Family, formats_of
from infopack.formats.facts import FileFacts
from infopack.formats.recognition import public_name, recognise
from infopack.formats.specimen import Specimen, random_access
from infopack.sources import BytesSource, FileSource, Source
from infopack.text import InputError

logger = logging.getLogger(__name__)

_READERS = {
    name: module
    for module, names in {
        "pdf": "pdf",
        "ofd": "ofd",
        "ole": "doc xls ppt msg",
        "office": "docx docm xlsx xlsm xlsb pptx pptm odt ods odp",
        "rtf": "rtf",
        "markup": "txt csv html xml svg",
        "mail": "eml mhtml",
        "dbase": "dbf",
        "images": "jpeg png tiff gif bmp webp jp2 heif",
        "drawings": "dwg dxf step wmf emf eps swf",
        "media": "wav mp3 flac wma m4a ogg aac aiff amr mp4 mov avi mpg flv wmv mkv mxf rm",
        "archives": "zip rar 7z",
    }.items()
    for name in names.split()
}
_PROGRAMS = formats_of(Family.PROGRAM)
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def inspect(source: Source, name: str, trust_roots: Sequence[bytes]) -> FileFacts:
    shown = "unknown"
    try:
        with _opened(source, name, trust_roots) as file:
            if not file.size:
                raise problems.Unreadable(problems.EMPTY)
            found = recognise(file)
            shown = public_name(found, file)
            facts = _examine(file, found)
            facts.format = shown
            return facts
    except InputError as error:
        encrypted = isinstance(error, problems.NeedsPassword)
        return FileFacts(format=shown, readable=False, encrypted=encrypted, problem=error.text)
    except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError) as error:
        problem = problems.INACCESSIBLE.format(reason=error.strerror)
        return FileFacts(format=shown, readable=False, problem=problem)
    except ImportError:
        raise  # a fault of the installation must not be blamed on the file
    except Exception:  # parsers answer damaged input with every kind of exception
        logger.debug("%s does not open", name, exc_info=True)
        return FileFacts(format=shown, readable=False, problem=problems.DAMAGED)


def extract_text(source: Source, name: str, limit: int) -> str:
    pieces, length = [], 0
    try:
        with _opened(source, name, ()) as file:
            for piece in _text_pieces(file, limit):
                pieces.append(piece)
                length += len(piece)
                if length >= limit:
                    break
    except ImportError:
        raise
    except Exception:  # what was read before the damage is still worth finding
        logger.debug("the text of %s ends early", name, exc_info=True)
    text = "".join(pieces)[:limit].replace("\r\n", "\n").replace("\r", "\n")
    return without_radicals(_UNSTORABLE.sub("", text)).strip()


def scan_resolution(source: Source) -> int | None:
    try:
        with _opened(source, "", ()) as file:
            found = recognise(file)
            if found == "pdf":
                return _reader("pdf").scan_resolution(file)
            return _examine(file, found).dpi if _READERS.get(found) == "images" else None
    except ImportError:
        raise
    except Exception:
        logger.debug("no resolution could be read", exc_info=True)
        return None


@contextmanager
def _opened(source: Source, name: str, trust_roots: Sequence[bytes]) -> Iterator[Specimen]:
    if not name and isinstance(source, FileSource):
        name = source.path
    with random_access(source) as stream:
        if hasattr(stream, "getvalue"):  # already unpacked: spare the OFD and signature readers doing so
            source = BytesSource(stream.getvalue())
        file = Specimen(source, stream, name, trust_roots)
        if file.head.startswith(b"\xd0\xcf\x11\xe0") and (plain := _reader("xls").protected_package(file)):
            file = Specimen(source, plain, name, trust_roots)
        yield file


def _reader(name: str) -> ModuleType:
    return import_module(f"infopack.formats.{_READERS[name]}")


def _examine(file: Specimen, name: str) -> FileFacts:
    if name in _PROGRAMS:
        return FileFacts(format=name, readable=False, executable=True, problem=problems.PROGRAM)
    if name == "unknown":
        blank = not any(chunk.strip(b"\0") for chunk in file.chunks())
        raise problems.Unreadable(problems.BLANK if blank else problems.UNKNOWN)
    if name == "ofd":
        return _reader(name).inspect(file.source, file.trust_roots)
    return _reader(name).examine(file, name)


def _text_pieces(file: Specimen, limit: int) -> Iterator[str]:
    name = recognise(file)
    if name == "ofd":
        yield _reader(name).extract_text(file.source, limit)
    elif name in _READERS and hasattr(_reader(name), "text_of"):
        yield from _reader(name).text_of(file, name)
