"""Tells a program by its first bytes."""

import re

_PROGRAMS = [
    (re.compile(pattern, re.DOTALL), name)
    for pattern, name in [
        (rb"MZ.{0,62}?[\x00-\x08\x90]", "exe"),
        (rb"\x7fELF", "elf"),
        (rb"\xfe\xed\xfa[\xce\xcf]|[\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe\x00\x00\x00[\x01-\x1f]", "macho"),
        (rb"\xca\xfe\xba\xbe", "jar"),
        (rb"L\x00\x00\x00\x01\x14\x02\x00", "lnk"),
        (rb"(\xef\xbb\xbf)?(#! ?/|\s*(?i:@echo\s+off)|<\?php\s)", "script"),
    ]
]


def program_format(head: bytes) -> str | None:
    return next((name for pattern, name in _PROGRAMS if pattern.match(head)), None)
