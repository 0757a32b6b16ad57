"""What a page costs in a long file, and what a long item's own page costs, each against a short one."""

import io
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pikepdf
from PIL import Image

from benchmarks.bench import Bench, Row, at_most, in_django, lantai
from infopack.formats import inspect
from infopack.model import ComponentRole, Description, PackageFile
from infopack.rendering import draw_page
from infopack.sources import BytesSource, FileSource

WIDTH, REPEATS, NAME = 1400, 7, "scan"


def write_pdf(folder: Path, pages: int) -> None:
    """A scan: each page has a picture of its own, at 150 dpi."""
    Image.effect_noise((155, 219), 40).resize((1240, 1754)).save(page := io.BytesIO(), "PDF", resolution=150)
    with pikepdf.new() as pdf:
        originals = [pikepdf.open(io.BytesIO(page.getvalue())) for _number in range(pages)]
        pdf.pages.extend(original.pages[0] for original in originals)
        pdf.save(folder / NAME)


def write_tiff(folder: Path, pages: int) -> None:
    page = Image.linear_gradient("L").resize((310, 438)).convert("1").resize((2480, 3508))
    page.save(folder / NAME, "TIFF", save_all=True, append_images=[page] * (pages - 1), compression="group4")


def milliseconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    times = []
    for _repeat in range(REPEATS):
        start = clock()
        work()
        times.append(clock() - start)
    return 1000 * statistics.median(times)


def long_files(bench: Bench) -> Iterator[Row]:
    pages = bench.scaled(500)
    for format, write in (("pdf", write_pdf), ("tiff", write_tiff)):
        costs = []
        for count in (1, pages):
            folder = bench.cached(f"{format}-{count}", partial(write, pages=count))
            costs.append(
                milliseconds(partial(draw_page, FileSource(str(folder / NAME)), format, count - 1, WIDTH))
            )
        work, beside = (
            f"Drawing the last of {pages} pages, {format}",
            f"a file of one page: {costs[0]:.0f} ms",
        )
        yield Row(work, f"{costs[1]:.0f} ms", beside, f"{costs[1] / costs[0]:.2f}×")


def long_item(bench: Bench) -> Iterator[Row]:
    pages = max(3, bench.scaled(2000))
    lantai("init", "--fonds", "J183", "--name", "示例省档案局", home=bench.scratch / "home")
    for role, (short, long) in in_django(bench.scratch / "home", _open_items, pages).items():
        said = ["CPU {:.0f} ms, {:.0f} kB".format(*cost) for cost in (long, short)]
        work = f"The page of an item of {pages} pages, {role}"
        yield at_most(work, said[0], f"of 2 pages: {said[1]}", long[0] / short[0], 1.5)


def _open_items(pages: int) -> dict[str, list[tuple[float, float]]]:
    """For each role, the milliseconds and kilobytes of a short and a long item's page. They take turns."""
    from django.test import Client

    from archives.core import accounts, events
    from archives.models import Fonds
    from archives.records.documents import KeptComponent
    from archives.records.listed_records import add_listed_records
    from archives.records.revisions import revise

    fonds, costs = Fonds.objects.get(), {}
    Image.new("L", (80, 110)).save(jpeg := io.BytesIO(), "JPEG")
    facts = inspect(BytesSource(jpeg.getvalue()))
    rows = [Description(code=f"J183-1-1-{number}", title="扫描件") for number in (1, 2)]
    add_listed_records(fonds, rows, None, name="目录", original=BytesSource(b""))
    records = list(fonds.records.all())
    for record, count in zip(records, (2, pages), strict=True):
        with revise(record, events.CATALOGUE_IMPORTED, None) as draft:
            draft.document.level = "open"
            for name in (f"{number:04}.jpg" for number in range(count)):
                source = BytesSource(jpeg.getvalue() + name.encode())
                kept = draft.keep("files", PackageFile(name=name, source=source, facts=facts))
                draft.document.components.append(
                    KeptComponent(name=name, role=ComponentRole.DIGITISED, file=kept)
                )
    for role in ("officer", "requester"):
        accounts.give_role(user := accounts.add_user(role), role, fonds=fonds)
        (client := Client(headers={"host": "localhost"})).force_login(user)
        openings = [partial(client.get, record.get_absolute_url()) for record in records]
        answers = [opening() for opening in openings]
        assert all(b"/read/" in answer.content for answer in answers)
        rounds = [[milliseconds(opening, time.process_time) for opening in openings] for _round in range(5)]
        times = map(min, zip(*rounds, strict=True))
        costs[role] = [(ms, len(answer.content) / 1000) for ms, answer in zip(times, answers, strict=True)]
    return costs
