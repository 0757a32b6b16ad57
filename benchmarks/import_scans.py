"""`lantai import_catalog` on digitised volumes, beside copying and hashing their pages."""

import io
import json
import random
import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks import inputs
from benchmarks.bench import Bench, Row, Run, at_most, best_in_turn, lantai, peer
from infopack.tables import TableColumn
from infopack.tables.writing import write_workbook

ITEMS, PAGES, PAGE_BYTES = 20, 5, 300_000


def digitised_volumes(bench: Bench) -> Iterator[Row]:
    volumes = bench.scaled(200)
    folder, pages = delivery(bench, volumes), volumes * ITEMS * PAGES
    stored: list[int] = []

    def copy() -> Run:
        run = peer("copy_folder_and_hash", folder / "pages", bench.scratch / "copy")
        shutil.rmtree(bench.scratch / "copy")
        return run

    def take() -> Run:
        home, options = inputs.empty_home(bench), ("--fonds", inputs.FONDS, "--attest-scan", "none", "--json")
        run = lantai(
            "import_catalog", folder / "catalogue.xlsx", "--scans", folder / "pages", *options, home=home
        )
        answer = json.loads(run.output)
        assert (answer["new_volumes"], answer["scans"], len(answer["notices"])) == (volumes, pages, 1)
        stored.append(sum(1 for path in home.rglob("*") if path.stat().st_size == PAGE_BYTES))
        shutil.rmtree(home)
        return run

    copied, taken = best_in_turn(copy, take)
    work = f"`import_catalog`, {volumes:,} volumes with {pages:,} pages of 300 kB"
    yield at_most(work, taken, f"copying and hashing: {copied}", taken.seconds / copied.seconds, 4)
    yield at_most("The same: memory", "", "", taken.megabytes, 500, " MB")
    yield Row("The same: pages stored", f"{stored[-1]:,}", target=f"{pages:,}", met=stored[-1] == pages)


def delivery(bench: Bench, volumes: int) -> Path:
    def write(folder: Path) -> None:
        codes, picture = [f"{inputs.FONDS}-001-{n:04}" for n in range(1, volumes + 1)], _picture()
        for code in codes:
            (folder / "pages" / code).mkdir(parents=True)
            for page in range(1, ITEMS * PAGES + 1):
                (folder / "pages" / code / f"{page:04}.jpg").write_bytes(_unique(picture, f"{code} {page}"))
        listed = [[code, f"第{code[-4:]}号工程的报告、批复", "永久", ITEMS * PAGES] for code in codes]
        items = [
            [f"{code}-{n + 1:03}", f"关于第{n + 1}项工作的批复", "示例县水利局", "19850312", n * PAGES + 1]
            for code in codes
            for n in range(ITEMS)
        ]
        sheets = (("档号 案卷题名 保管期限 页数", listed), ("档号 题名 责任者 日期 页号", items))
        with (folder / "catalogue.xlsx").open("wb") as stream:
            write_workbook(
                stream, [(None, [*map(TableColumn, names.split())], rows) for names, rows in sheets]
            )

    return bench.cached(f"digitised-{volumes}", write)


def _picture() -> bytes:
    """A page of A4 at 300 dpi, with as much grain as makes it nearly PAGE_BYTES."""
    from PIL import Image

    grain = random.Random(0).randbytes(2480 * 400)
    for rows in range(400, 0, -8):
        page, out = Image.new("L", (2480, 3508), 255), io.BytesIO()
        page.paste(Image.frombytes("L", (2480, rows), grain))
        page.save(out, "JPEG", dpi=(300, 300))
        if out.tell() < PAGE_BYTES - 100:
            break
    return out.getvalue()


def _unique(picture: bytes, label: str) -> bytes:
    """A comment after the JFIF header sets it apart, and fills it up."""
    comment = label.encode().ljust(PAGE_BYTES - len(picture) - 4)
    return picture[:20] + b"\xff\xfe" + (len(comment) + 2).to_bytes(2, "big") + comment + picture[20:]
