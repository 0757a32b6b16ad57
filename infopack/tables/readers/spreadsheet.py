"""Reads xlsx, xls, xlsb and ods workbooks, and those that WPS saves."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import msgspec

from infopack.tables.rows import PLAIN, Look, Row
from infopack.text import InputError, Text

_WORKER = Path(__file__).with_name("spreadsheet_worker.py")
_NEEDS_PASSWORD = 3
_LINE = msgspec.json.Decoder(tuple[str, int, list[str], frozenset[int], Look | None] | Text)

_PASSWORD = Text(
    "文件设有打开密码。请去掉密码另存后再导入。", "The file needs a password. Save a copy without one."
)
_UNREADABLE = Text(
    "无法读取工作簿：文件已损坏或过大。请用 Excel 或 WPS 打开，把表格另存为 xlsx 后再导入。",
    "Cannot read the workbook: it is damaged or too large. Open it in Excel or WPS and save it as xlsx.",
)


def read_spreadsheet(path: Path) -> Iterator[Row]:
    command = [sys.executable, "-P", str(_WORKER), str(path.absolute())]
    settings = {**os.environ, "PYTHONPATH": os.pathsep.join(folder or "." for folder in sys.path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=settings) as worker:
        for line in worker.stdout or ():
            if line.endswith(b"\n"):
                if isinstance(found := _LINE.decode(line), Text):
                    raise InputError(found)
                yield Row(*found[:4], found[4] or PLAIN)
    if worker.returncode:
        raise InputError(_PASSWORD if worker.returncode == _NEEDS_PASSWORD else _UNREADABLE)
