"""Office files to PDF/A through LibreOffice."""

import shutil
import subprocess

from infopack import libreoffice
from infopack.converting.results import NotConverted
from infopack.converting.steps import Made, Order
from infopack.formats.catalogue import Family, format_named
from infopack.text import Text

TOO_SLOW = Text(
    "LibreOffice 未能在 {seconds:g} 秒内完成转换。请拆分文件，或用原软件另存为 PDF。",
    "LibreOffice did not finish within {seconds:g} seconds. "
    "Split the file, or save it as PDF in the program that made it.",
)
NOT_OPENED = Text(
    "LibreOffice 无法打开该文件。请管理员确认已安装 {module}，或用原软件另存为 PDF。",
    "LibreOffice cannot open the file. Ask the administrator whether {module} is installed, "
    "or save it as PDF in the program that made it.",
)
_MODULES = {Family.DOCUMENT: "writer", Family.SPREADSHEET: "calc", Family.PRESENTATION: "impress"}
_AS_MICROSOFT = {"wps": "doc", "et": "xls", "dps": "ppt"}  # LibreOffice takes .wps for Microsoft Works


def to_pdf(order: Order, seconds: float, memory_bytes: int) -> Made:
    folder = order.out.parent
    module = _MODULES[format_named(order.facts.format).family]
    document = folder / f"document.{_AS_MICROSOFT.get(order.facts.format, order.facts.format)}"
    with order.source.open() as stream, document.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    try:
        libreoffice.convert(document, f"pdf:{module}_pdf_Export", seconds, memory_bytes)
    except subprocess.TimeoutExpired:
        raise NotConverted(TOO_SLOW.format(seconds=seconds)) from None
    if not document.with_suffix(".pdf").exists():
        raise NotConverted(NOT_OPENED.format(module=f"libreoffice-{module}"))
    document.with_suffix(".pdf").rename(order.out)
    return Made(libreoffice.version())
