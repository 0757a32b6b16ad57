"""Workbooks as their sheets show them: values under their formats, and what is hidden or struck out."""

import zipfile
from collections.abc import Iterator
from typing import IO

from infopack.formats.package import Package
from infopack.formats.workbooks.protection import OLE, unprotected
from infopack.formats.workbooks.sheets import Sheet


def read_sheets(stream: IO[bytes]) -> Iterator[Sheet]:
    """The format is judged by content. Raises NeedsPassword, and errors of any kind on a damaged file."""
    from infopack.formats.workbooks import ods, xls, xlsb, xlsx, xml2003

    stream = unprotected(stream)
    head = stream.read(4)
    stream.seek(0)
    if head == OLE or head.startswith(b"\x09"):
        return xls.read_sheets(stream)
    if not head.startswith(b"PK"):
        return xml2003.read_sheets(stream)
    package = Package(zipfile.ZipFile(stream))
    if "content.xml" in package:
        return ods.read_sheets(package)
    return (xlsb if package.main_part.endswith(".bin") else xlsx).read_sheets(package)


def text_of(stream: IO[bytes]) -> Iterator[str]:
    """Hidden and struck-out text too. A date is given as shown and in ISO 8601, to be found by either."""
    for sheet in read_sheets(stream):
        for line in sheet.lines:
            texts = (dict.fromkeys((c.shown, c.text, c.erased)) for c in line.cells.values())
            yield "\t".join(" ".join(filter(None, forms)) for forms in texts) + "\n"
