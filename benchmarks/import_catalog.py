"""`lantai import_catalog` on a large workbook, beside one a tenth of its size."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import inputs
from benchmarks.bench import Bench, Row, Run, at_most, lantai
from infopack.model import Description
from infopack.tables import write_table
from infopack.tables.catalogue_columns import EXPORT_COLUMNS, export_row


def ten_times_the_rows(bench: Bench) -> Iterator[Row]:
    rows = bench.scaled(10_000)
    small, large = _import(bench, rows), _import(bench, 10 * rows)
    work = f"`import_catalog`, {10 * rows:,} rows"
    yield at_most(work, large, f"{rows:,} rows: {small}", large.seconds / small.seconds, 11)
    yield at_most("The same: time", "", "", large.seconds, 60, " s")
    yield at_most("The same: memory", "", "", large.megabytes, 500, " MB")


def catalogue(bench: Bench, rows: int) -> Path:
    def write(folder: Path) -> None:
        with (folder / "catalogue.xlsx").open("wb") as stream:
            write_table("xlsx", stream, EXPORT_COLUMNS, (export_row(_description(n), 0) for n in range(rows)))

    return bench.cached(f"catalogue-{rows}", write) / "catalogue.xlsx"


def _import(bench: Bench, rows: int) -> Run:
    path = catalogue(bench, rows)
    return lantai("import_catalog", path, "--fonds", inputs.FONDS, "--json", home=inputs.empty_home(bench))


def _description(index: int) -> Description:
    year, number = 2000 + index % 20, index // 20 + 1
    return Description(
        code=f"J183-WS·{year}-D30-BGS-{number:04}",
        title=f"关于做好{year}年第{number}批库房安全检查和整改工作的通知",
        document_number=f"示档发〔{year}〕{number}号",
        author="示例省档案局",
        date=f"{year}-{index % 12 + 1:02}-{index % 28 + 1:02}",
        retention="D30",
        pages=index % 40 + 1,
    )
