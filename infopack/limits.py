"""How much of a foreign input Lantai is willing to process."""

from msgspec import Struct

from infopack.text import InputError, Text

MIB = 1 << 20
GIB = 1 << 30

_EXCEEDED = Text(
    "{what}为 {found:,}，超过上限 {limit:,}（{name}）。请拆分后重新提交",
    "{what} is {found:,}, above the limit of {limit:,} ({name}). Split it and send it again",
)
_SUBJECTS = {
    "package_bytes": Text("信息包的字节数（解压后）", "The package's size in bytes, unpacked,"),
    "package_entries": Text("信息包内的条目数", "The number of entries in the package"),
    "batch_bytes": Text("批次的字节数（解压后）", "The batch's size in bytes, unpacked,"),
    "batch_entries": Text("批次内的条目数", "The number of entries in the batch"),
    "expansion_ratio": Text("压缩比", "The expansion ratio"),
    "nesting": Text("信息包的嵌套层数", "The depth of nested packages"),
    "xml_bytes": Text("XML 文件的字节数", "The XML file's size in bytes"),
    "xml_nodes": Text("XML 元素和属性的个数", "The number of elements and attributes in the XML"),
    "json_nodes": Text("JSON 中值的个数", "The number of values in the JSON"),
    "table_cells": Text("表格的单元格数", "The number of cells in the table"),
    "table_characters": Text("表格的字数", "The number of characters in the table"),
    "xml_depth": Text("XML 元素的层数", "The depth of the XML"),
}


class Limits(Struct, frozen=True, kw_only=True):
    """The defaults lie well above real use: a 4 GB package, a batch of 20,000."""

    package_bytes: int = 32 * GIB
    package_entries: int = 20_000
    batch_bytes: int = 4096 * GIB
    batch_entries: int = 500_000
    expansion_ratio: int = 200
    # A blank scan or a sparse table packs very well, so the ratio counts only above this unpacked size.
    expansion_floor: int = 256 * MIB
    nesting: int = 16
    xml_bytes: int = 64 * MIB
    xml_depth: int = 64
    xml_nodes: int = 3_000_000  # each costs some 150 bytes in a tree, and as few as four in the file
    json_nodes: int = 2_000_000  # of a receipt or a cover
    table_cells: int = 20_000_000
    table_characters: int = 200_000_000  # a merged or shared text counts each time that it stands
    memory_bytes: int = 2 * GIB  # of one worker process
    seconds: float = 120  # for one package, plus a second for each of its megabytes

    def enforce(self, name: str, found: int) -> None:
        """Raise InputError, naming the limit, if `found` is above it."""
        limit = getattr(self, name)
        if found > limit:
            raise InputError(_EXCEEDED.format(what=_SUBJECTS[name], found=found, limit=limit, name=name))
