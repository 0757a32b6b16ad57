"""Reads dBASE and FoxPro tables."""

import codecs
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dbfread

from infopack.tables.columns import cell_text
from infopack.tables.dbf_writing import CONTINUATION
from infopack.tables.readers.encodings import looks_like_utf8
from infopack.tables.rows import Row, clean
from infopack.text import InputError, Text

_VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\x8e\xcb\xf5\xfb"
_FOXPRO = (0x30, 0x31, 0x32, 0xF5, 0xFB)
_BIG5_CODE_PAGES = (0x4F, 0x78)

_CUT_SHORT = Text(
    "dbf 文件不完整：应有 {stated} 条记录，只有 {found} 条。请重新复制该文件。",
    "The dbf file is cut short: it states {stated} records and holds {found}. Copy it again.",
)
_NO_MEMO = Text(
    "此 dbf 有备注型字段，但同一文件夹中没有同名的 .fpt 或 .dbt 文件。请将其一并提供，或另存为 xlsx。",
    "This dbf has memo fields, but its .fpt or .dbt file is not beside it. Supply it, or save as xlsx.",
)
_DAMAGED = Text(
    "dbf 文件在第 {number} 行附近已损坏。请用原来的软件修复或重新导出。",
    "The dbf file is damaged near row {number}. Repair it or export it again.",
)


class _Undecoded(dbfread.FieldParser):
    """Leaves text, dates and numbers as bytes: old catalogues hold dates such as `19980500`."""

    def decode_text(self, data: bytes) -> bytes:
        return bytes(data)

    def parseC(self, field: object, data: bytes) -> bytes:
        return data.rstrip(b"\x00 ")

    parseD = parseN = parseF = parseV = parseC


class _Table(dbfread.DBF):
    """The library seeks the memo file by a pattern, which the brackets of `目录[1998]` upset."""

    def _get_memofilename(self) -> str | None:
        if not any(field.type in "MGP" or (field.type == "B" and field.length != 8) for field in self.fields):
            return None
        table = Path(self.filename)
        usual = (".fpt", ".dbt") if self.header.dbversion in _FOXPRO else (".dbt", ".fpt")
        beside = sorted(table.parent.iterdir(), key=lambda file: file.stem != table.stem)
        for extension in usual:
            for file in beside:
                if file.name.casefold() == table.stem.casefold() + extension:
                    return str(file)
        raise dbfread.MissingMemoFile


def is_dbase(head: bytes) -> bool:
    return (
        len(head) > 64
        and head[0] in _VERSIONS
        and head[2] <= 12
        and head[3] <= 31
        and head[43] in b"CNDFLMIBYTV"
    )


def read_dbase(path: Path) -> Iterator[Row]:
    """The field names are row 1. Records marked as deleted are left out."""
    with path.open("rb") as file:
        stated, header_size, record_size, code_page = struct.unpack("<4xIHH17xB", file.read(30))
        sample = file.read(1 << 20)
    if not record_size:  # the library would step back and forth over one byte for ever
        raise InputError(_DAMAGED.format(number=1))
    found = max(path.stat().st_size - header_size, 0) // record_size
    if found < stated:
        raise InputError(_CUT_SHORT.format(stated=stated, found=found))
    encoding = "cp950" if code_page in _BIG5_CODE_PAGES else "gb18030"
    if not (body := sample[max(header_size - 30, 0) :]).isascii() and looks_like_utf8(body):
        encoding = "utf-8"
    number = 1
    try:
        table = _Table(str(path), "latin-1", ignorecase=False, parserclass=_Undecoded, recfactory=list)
        names = [_text(name.encode("latin-1"), encoding) for name in table.field_names]
        groups = _columns(names)
        yield Row("", 1, [names[group[0]] for group in groups])
        for number, record in enumerate(table, 2):
            texts = [_text(value, encoding) for _, value in record]
            yield Row("", number, [clean("".join([texts[field] for field in group])) for group in groups])
    except dbfread.MissingMemoFile as error:
        raise InputError(_NO_MEMO) from error
    except (ValueError, struct.error, OSError, OverflowError, AttributeError, TypeError) as error:
        raise InputError(_DAMAGED.format(number=number + 1)) from error


def _columns(names: list[str]) -> list[list[int]]:
    """The fields of each column: more than one where a long value continues."""
    groups: list[list[int]] = []
    for position, name in enumerate(names):
        if groups and name == f"{names[groups[-1][0]]}{CONTINUATION}{len(groups[-1]) + 1}":
            groups[-1].append(position)
        elif name.lower() != "_nullflags":
            groups.append([position])
    return groups


def _text(value: Any, encoding: str) -> str:
    if not isinstance(value, bytes):
        return cell_text(value)
    try:
        return value.decode(encoding)
    except UnicodeDecodeError:
        # FoxPro cuts a value at the field's last byte, even in the middle of a character.
        return codecs.getincrementaldecoder(encoding)().decode(value)
