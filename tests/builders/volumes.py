"""Volumes whose items are rows of an old catalogue."""

from archives.records.listed_records import add_listed_records
from archives.records.volumes import ensure_volumes
from infopack.model import Description, ExtraField, VolumeDescription
from infopack.sources import BytesSource


def row(code, kept=None, **description):
    """`kept` are columns that the model has no field for."""
    defaults = {"title": f"第{code[-3:]}件", "category": "WS", "year": 1985, "retention": "D10"}
    extra = [ExtraField(key=key, value=value) for key, value in (kept or {}).items()]
    return Description(code=code, extra=extra, **defaults | description)


def list_rows(fonds, *rows):
    add_listed_records(fonds, rows, None, name="目录.csv", original=BytesSource("档号,题名".encode()))


def listed_volume(fonds, number=1, items=3, kept=None, **description):
    """Item n is dated in month n, and has n pages."""
    code = f"{fonds.code}-001-{number:04}"
    defaults = {"title": f"第{number}号水库的报告", "category": "WS", "year": 1985, "retention": "D10"}
    extra = [ExtraField(key=key, value=value) for key, value in (kept or {}).items()]
    [volume] = ensure_volumes(
        fonds, [VolumeDescription(code=code, extra=extra, **defaults | description)], None
    )
    rows = (
        row(
            f"{code}-{n:03}",
            volume=code,
            date=f"1985-{n:02}-05",
            pages=n,
            page_number=str(n * (n - 1) // 2 + 1),
        )
        for n in range(1, items + 1)
    )
    list_rows(fonds, *rows)
    return volume
