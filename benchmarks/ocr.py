"""How many characters of a generated scan are read right, and what a page costs."""

import io
import random
import time
import unicodedata
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from difflib import SequenceMatcher
from multiprocessing import get_context

import pypdfium2
from PIL import Image, ImageFilter

from benchmarks.bench import Bench, Row
from infopack import ocr
from infopack.samples import sample_packages
from infopack.samples.embedding import pdf_with_glyphs
from infopack.samples.pdffile import Page
from infopack.sources import BytesSource

LINES, CHARACTERS = 22, 28  # the grid of an official document
# Dots per inch, degrees askew, blur in pixels, share of noise, JPEG quality.
QUALITIES = {"clean, 300 dpi": (300, 0.3, 0.5, 0.05, 85), "worn, 100 dpi": (100, 2, 0.9, 0.35, 35)}


def characters_right(truth: str, read: str) -> tuple[int, int]:
    """And of how many. One missed, misread, added or out of order is wrong; spaces and widths are ignored."""
    truth, read = ("".join(unicodedata.normalize("NFKC", text).split()) for text in (truth, read))
    edits = SequenceMatcher(None, truth, read, autojunk=False).get_opcodes()
    wrong = sum(max(b - a, d - c) for kind, a, b, c, d in edits if kind != "equal")
    return max(0, len(truth) - wrong), len(truth)


def scan(text: str, dpi: int, askew: float, blur: float, noise: float, quality: int) -> bytes:
    page = Page()
    for number in range(LINES):
        page.text(72, 110 + 29 * number, text[number * CHARACTERS :][:CHARACTERS])
    with pypdfium2.PdfDocument(pdf_with_glyphs([page])) as pdf:
        picture = pdf[0].render(scale=dpi / 72).to_pil().convert("L")
    picture = picture.rotate(askew, Image.Resampling.BICUBIC, fillcolor=255).filter(
        ImageFilter.GaussianBlur(blur)
    )
    grain = Image.frombytes("L", picture.size, random.Random(text).randbytes(picture.width * picture.height))
    Image.blend(picture, grain, noise).save(jpeg := io.BytesIO(), "JPEG", quality=quality, dpi=(dpi, dpi))
    return jpeg.getvalue()


def generated_scans(bench: Bench) -> Iterator[Row]:
    """On one core, as in the background."""
    if not ocr.is_installed():
        yield Row("Recognising scans", "not run: the ocr extra is not installed")
        return
    count, size = bench.scaled(4), LINES * CHARACTERS
    descriptions = (package.description for package in sample_packages(30 * count))
    text = "".join(f"{one.document_number}{one.title}，{one.date}。" for one in descriptions)
    pages = [text[start : start + size] for start in range(0, count * size, size)]
    for name, quality in QUALITIES.items():
        scans = [BytesSource(scan(page, *quality)) for page in pages]
        with ProcessPoolExecutor(1, get_context("spawn"), ocr.give_way) as pool:
            texts, seconds = pool.submit(read_all, scans).result()
        right, of = map(sum, zip(*map(characters_right, pages, texts), strict=True))
        measured = f"{seconds / count:.1f} s of processor a page"
        yield Row(
            f"Recognising {count} pages, {name}", measured, f"{of} characters", f"{right / of:.1%} right"
        )


def read_all(scans: list[BytesSource]) -> tuple[list[str], float]:
    ocr.read_picture(Image.new("L", (64, 64)))  # loads the models
    started = time.process_time()
    return [ocr.read_page(one, "jpeg").text for one in scans], time.process_time() - started
