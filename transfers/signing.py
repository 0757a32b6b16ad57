"""The signed documents that an office and a repository exchange."""

import re
from typing import TypeVar

import msgspec
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.evidence import InvalidEvidence, sign_document, verify_document
from archives.core.evidence.documents import UNREADABLE
from archives.core.refusals import Refused

Payload = TypeVar("Payload", bound=msgspec.Struct)


def sign(payload: msgspec.Struct) -> bytes:
    return sign_document(msgspec.to_builtins(payload), vault.keyring())


def read_signed(data: bytes, kind: type[Payload]) -> tuple[Payload, str]:
    """The content and its signer's fingerprint, which the caller judges."""
    signed = verify_document(data)
    try:
        return msgspec.convert(signed.payload, kind), signed.fingerprint
    except msgspec.ValidationError as error:
        raise InvalidEvidence(UNREADABLE) from error


def parse_fingerprint(text: str) -> str:
    """In whatever case and with whatever separators it was typed. Nothing gives nothing."""
    digits = re.sub(r"[\s:：-]", "", text).upper()
    if digits and not re.fullmatch("[0-9A-F]{64}", digits):
        raise Refused(_("A fingerprint has 64 digits and letters A to F. Copy it again."))
    return ":".join(re.findall("..", digits))
