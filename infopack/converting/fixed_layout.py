"""OFD to PDF, and either of them without its signatures."""

import pikepdf

from infopack.converting.pdfa import save_for_keeping
from infopack.converting.results import NotConverted
from infopack.converting.steps import Made, Order, tools
from infopack.formats import inspect, ofd
from infopack.formats.unsigning import remove_signatures
from infopack.sources import FileSource
from infopack.text import Text

NOT_SIGNED = Text("文件没有电子签名，无需去除。", "The file has no signature to remove.")
STILL_SIGNED = Text(
    "未能去除全部签名。请用盖章软件导出只含印章图形的文件。",
    "Not every signature could be removed. Have the sealing software export the file unsigned.",
)


def ofd_to_pdf(order: Order) -> Made:
    drawn = order.out.with_name("drawn.pdf")
    ofd.to_pdf(order.source, drawn)
    with pikepdf.open(drawn) as pdf:
        return Made(tools("Lantai", "pikepdf"), save_for_keeping(pdf, order.out, order.name))


def unseal(order: Order) -> Made:
    if not order.facts.signed:
        raise NotConverted(NOT_SIGNED)
    remove_signatures(order.source, order.out)
    if inspect(FileSource(str(order.out))).signed:
        raise NotConverted(STILL_SIGNED)
    return Made(tools("Lantai", "pikepdf"))
