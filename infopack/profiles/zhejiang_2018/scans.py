"""Lay a digitised record out as article 6 wants it: a folder of one-page TIFs, and one PDF beside it."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, cast

from infopack.model import Package, PackageFile
from infopack.packing import Writer, Written
from infopack.profiles.dossiers.writing import IMAGES, Place, format_of, pdf_parts
from infopack.sources import FileSource
from infopack.text import InputError, Text

_OPEN_AT_ONCE = 100

_NOT_LAID_OUT = Text(
    "无法由 {name} 生成单页 TIF 或多页 PDF（{reason}）。请检查该文件",
    "One-page TIFs or a PDF could not be made from {name} ({reason}). Check the file",
)


def images_of(package: Package) -> list[PackageFile]:
    return [file for file in package.files if format_of(file) in IMAGES]


def lay_out(writer: Writer, package: Package, places: list[Place], stem: str) -> list[Written]:
    """Move each file that fits the layout into it; write what has to be derived, and return that.

    An original that does not fit, such as a TIF of many pages, keeps the place that it has.
    """
    derived, count, images = [], 0, images_of(package)
    parts = [] if package.scans_pdf else pdf_parts(package)
    pdfs: list[PackageFile] = []
    for component, place in zip(package.components, places, strict=True):
        if (file := component.file) is None:
            continue
        if any(component is part for part in parts):
            is_own = format_of(file) == "pdf"
            pdfs += filter(None, [file if is_own else component.converted])
            if len(parts) == 1:
                setattr(place, "file" if is_own else "converted", (f"{stem}.pdf",))
        if format_of(file) == "tiff" and file.facts and file.facts.pages == 1:
            count += 1
            place.file = (stem, f"{count:08}.tif")
        elif file in images:
            for page in _pages(file):
                count += 1
                derived.append(writer.add_bytes(page, stem, f"{count:08}.tif"))
    if package.scans_pdf:
        derived.append(writer.add_file(package.scans_pdf, f"{stem}.pdf"))
    elif len(pdfs) > 1:
        with tempfile.TemporaryDirectory(prefix="lantai-pdf-") as scratch:
            derived.append(writer.add_file(_joined(pdfs, Path(scratch)), f"{stem}.pdf"))
    return derived


def _opened(file: PackageFile, stack: ExitStack) -> BinaryIO:
    if file.source is None:
        raise InputError(_NOT_LAID_OUT.format(name=file.name, reason="-"))
    return cast(BinaryIO, stack.enter_context(file.source.open()))


def _pages(file: PackageFile) -> Iterator[bytes]:
    """Each page as a TIF, with the same pixels and resolution."""
    from PIL import Image, ImageSequence

    from infopack.formats.pictures import open_image

    try:
        with ExitStack() as stack, open_image(_opened(file, stack)) as image:
            for frame in ImageSequence.Iterator(image):
                kept = {key: frame.info[key] for key in ("dpi", "icc_profile") if frame.info.get(key)}
                if not (file.facts and file.facts.dpi):
                    kept.pop("dpi", None)  # Pillow reports one where the file states none
                compression = "group4" if frame.mode == "1" else "tiff_lzw"
                frame.copy().save(page := io.BytesIO(), "TIFF", compression=compression, **kept)
                yield page.getvalue()
    except (OSError, ValueError, Image.DecompressionBombError) as problem:
        raise InputError(_NOT_LAID_OUT.format(name=file.name, reason=problem)) from problem


def _joined(pdfs: list[PackageFile], scratch: Path) -> PackageFile:
    """pikepdf reads a page's content only on saving, so every source stays open: a hundred at a time."""
    import pikepdf

    while len(pdfs) > _OPEN_AT_ONCE:
        pdfs = [_joined(pdfs[n : n + _OPEN_AT_ONCE], scratch) for n in range(0, len(pdfs), _OPEN_AT_ONCE)]
    target = Path(tempfile.mkdtemp(dir=scratch), "joined.pdf")
    with ExitStack() as stack, pikepdf.new() as joined:
        for file in pdfs:
            try:
                joined.pages.extend(stack.enter_context(pikepdf.open(_opened(file, stack))).pages)
            except pikepdf.PdfError as problem:
                raise InputError(_NOT_LAID_OUT.format(name=file.name, reason=problem)) from problem
        joined.save(target)
    return PackageFile(name=target.name, source=FileSource(str(target)))
