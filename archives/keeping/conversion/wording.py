"""A comparison in words, for the pages and the register."""

from django.utils.translation import gettext as _

from archives.keeping.conversion.models import Item
from infopack.converting import Comparison
from pagekit.display import as_text


def findings(item: Item) -> str:
    conversion = item.conversion
    return _(", ").join(_compared(conversion.comparison)) if conversion else as_text(item.problem)


def _compared(comparison: Comparison) -> list[str]:
    if comparison.source_pages is None:
        said = [_("pages: %(copy)s") % {"copy": comparison.pages}]
    else:
        said = [
            _("pages: %(source)s → %(copy)s") % {"source": comparison.source_pages, "copy": comparison.pages}
        ]
    if comparison.text_kept is not None:
        said.append(_("text kept: %(share)s") % {"share": f"{comparison.text_kept * 100:g}%"})
    if comparison.same_pictures is not None:
        said.append(_("same pictures") if comparison.same_pictures else _("pictures differ"))
    if comparison.pictures_left_out:
        said.append(_("linked pictures left out: %(count)d") % {"count": comparison.pictures_left_out})
    return said
