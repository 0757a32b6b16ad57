"""What is done to a scanned file in a worker process, since it is foreign."""

from pathlib import Path
from typing import Any

from msgspec import Struct

from infopack.checks.rules import NOT_RUN, Fault
from infopack.checks.scanning import Scanner
from infopack.containers import Entry
from infopack.digests import digest_stream
from infopack.formats import inspect, scan_resolution
from infopack.model import PackageFile
from infopack.sources import BytesSource, FileSource, Source
from infopack.text import Text
from infopack.workers import LIGHT_BYTES

_LOSSLESS = {"1": "group4"}


class Examined(Struct):
    file: PackageFile
    dpi: int | None
    infections: list[Text]
    scanned: bool


def examine(entry: Entry, scanner: Scanner | None) -> Examined:
    source = BytesSource(entry.read()) if entry.size < 4 * LIGHT_BYTES else entry.source
    with source.open() as stream:
        sha256 = digest_stream(stream)["sha256"]
    facts = inspect(source, entry.name)
    dpi = facts.dpi or (
        scan_resolution(source) if facts.format in ("pdf", "ofd") and facts.readable else None
    )
    verdicts = scanner.scan(entry, entry.path) if scanner else [NOT_RUN]
    file = PackageFile(
        name=entry.name, source=entry.source, path=entry.path, size=entry.size, sha256=sha256, facts=facts
    )
    infections = [one.message for one in verdicts if isinstance(one, Fault) and one.severity == "error"]
    return Examined(file, dpi, infections, NOT_RUN not in verdicts)


def extract(source: Source, format: str, part: tuple[int, int], target: str, name: str) -> PackageFile:
    """These pages of a PDF or TIFF as a file of their own, without loss, and the same bytes each time."""
    with source.open() as stream:
        (_extract_pdf if format == "pdf" else _extract_tiff)(stream, range(part[0] - 1, part[1]), target)
    return examine(Entry(name, Path(target).stat().st_size, FileSource(target)), None).file


def _extract_pdf(stream: Any, pages: range, target: str) -> None:
    import pikepdf

    with pikepdf.open(stream) as whole, pikepdf.new() as part:
        part.pages.extend(whole.pages[n] for n in pages)
        part.remove_unreferenced_resources()
        part.save(target, deterministic_id=True, min_version=whole.pdf_version)


def _extract_tiff(stream: Any, pages: range, target: str) -> None:
    from PIL.TiffImagePlugin import AppendingTiffWriter

    from infopack.formats.pictures import open_image

    image: Any = open_image(stream)
    frames = []
    for frame in range(image.n_frames):
        image.seek(frame)
        if not frame or not image.tag_v2.get(254, 0) & 1:  # a thumbnail is not a page
            frames.append(frame)
    with AppendingTiffWriter(target, new=True) as out:
        for page in pages:
            image.seek(frames[page])
            kept = {key: image.info[key] for key in ("dpi", "icc_profile") if key in image.info}
            image.copy().save(out, "TIFF", compression=_LOSSLESS.get(image.mode, "tiff_lzw"), **kept)
            out.newFrame()
