"""E-mail and single-file web pages, which are both MIME messages."""

import email
import email.header
from collections.abc import Iterator
from email.message import Message

from infopack.formats.catalogue import Family, format_suggested_by
from infopack.formats.encodings import encoding_of
from infopack.formats.facts import FileFacts
from infopack.formats.markup import html_text
from infopack.formats.problems import CUT_OFF, Unreadable
from infopack.formats.programs import program_format
from infopack.formats.specimen import IN_MEMORY, Specimen


def examine(file: Specimen, name: str) -> FileFacts:
    message = _parsed(file)
    boundary = message.get_boundary()
    if boundary and f"--{boundary}--".encode(errors="replace") not in file.tail(64 << 10):
        raise Unreadable(CUT_OFF)
    executable = name == "eml" and any(map(_is_program, message.walk()))
    return FileFacts(format=name, readable=True, executable=executable)


def text_of(file: Specimen, name: str) -> Iterator[str]:
    message = _parsed(file)
    for header in ("Subject", "From", "To") if name == "eml" else ():
        yield _header_text(message.get(header, "")) + "\n"
    for part in message.walk():
        if part.get_content_type() in ("text/plain", "text/html"):
            text = _decoded(_payload(part)) + "\n"
            yield from html_text(iter([text])) if part.get_content_subtype() == "html" else [text]


def _parsed(file: Specimen) -> Message:
    return email.message_from_bytes(file.read(0, IN_MEMORY))


def _payload(part: Message) -> bytes:
    payload = part.get_payload(decode=True)
    return payload if isinstance(payload, bytes) else b""


def _decoded(data: bytes) -> str:
    """By content, since mail programs label GBK as GB 2312, as Latin-1, or not at all."""
    return data.decode(encoding_of(data[: 64 << 10]) or "gb18030", "replace")


def _header_text(value: str) -> str:
    words = email.header.decode_header(value)
    return "".join(word if isinstance(word, str) else _decoded(word) for word, _ in words)


def _is_program(part: Message) -> bool:
    claim = format_suggested_by(_header_text(part.get_filename("")))
    return bool((claim and claim.family is Family.PROGRAM) or program_format(_payload(part)[:256]))
