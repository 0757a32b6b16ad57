"""The role in which a file joins its record, which depends on the record's category."""

from archives.workbench.catalogues.placing import PAGE_FORMATS, Item, Piece
from infopack.categories import DOCUMENTS
from infopack.formats.catalogue import Family, format_named
from infopack.model import ComponentRole

_CONSISTS_OF = {"ZP": Family.IMAGE, "LY": Family.AUDIO, "LX": Family.VIDEO}


def role_of(piece: Piece, item: Item) -> ComponentRole:
    """Pages are scans, unless they are a PDF or OFD that was born digital in another category than 文书."""
    category, family = item.description.category.partition("·")[0], format_named(piece.format).family
    if category in _CONSISTS_OF:
        return ComponentRole.FINAL if family is _CONSISTS_OF[category] else ComponentRole.ATTACHMENT
    if piece.is_bound_copy:
        return ComponentRole.FINAL
    is_scan = family is Family.IMAGE or piece.dpi or item.description.page_number
    if category in (DOCUMENTS, "") or (piece.format in PAGE_FORMATS and is_scan):
        return ComponentRole.DIGITISED
    files = item.held + item.pieces
    main = next((one for one in files if one.pages), files[0])
    return ComponentRole.FINAL if main.name == piece.name else ComponentRole.ATTACHMENT
