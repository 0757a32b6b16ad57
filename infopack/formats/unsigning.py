"""Takes the signatures out of a PDF or an OFD."""

from pathlib import Path

from infopack.sources import Source


def remove_signatures(source: Source, out: Path) -> None:
    """Write a copy of a PDF or an OFD with the look of its seals but no signature. Raises InputError."""
    with source.open() as stream:
        is_zip = stream.read(2) == b"PK"
    if is_zip:
        from infopack.formats.ofd.unsealing import remove_seals

        remove_seals(source, out)
    else:
        from infopack.formats.signatures import pdf_removal

        pdf_removal.remove(source, out)
