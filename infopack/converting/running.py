"""One conversion from start to end. Whatever parses the file runs in a capped worker process."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from infopack import capped
from infopack.converting import office, steps
from infopack.converting.results import Conversion, NotConverted, Target
from infopack.converting.routes import Route, route_for
from infopack.formats import FileFacts, extract_text, inspect, problems
from infopack.sources import Source
from infopack.text import Text
from infopack.workers import Task

MEMORY_BYTES = 3 << 30
OCR_SECONDS_A_PAGE = 60
_READING_SECONDS = 120
TOO_LARGE = Text(
    "转换超过了时间或内存上限。请拆分文件，或用原软件另存。",
    "Converting it takes more time or memory than is allowed. "
    "Split the file, or save a copy in the program that made it.",
)
FAILED = Text(
    "转换失败（{reason}）。请用原软件打开后另存。",
    "The conversion failed ({reason}). Open the file in the program that made it and save a copy.",
)


def convert(
    source: Source, name: str, out: Path, target: Target, allow_text_only: bool, seconds: float
) -> Conversion:
    try:
        facts = examine(source, name)
        if not facts.readable:
            raise NotConverted(facts.problem or problems.DAMAGED)
        route = route_for(facts.format, target, allow_text_only)
        with tempfile.TemporaryDirectory(prefix="convert-", dir=out.parent) as folder:
            order = steps.Order(source, name, facts, target, route, Path(folder).absolute() / "copy")
            if route == Route.OFFICE:
                made = office.to_pdf(order, seconds, MEMORY_BYTES)
            else:
                pages = (facts.pages or 1) if route == Route.OCR else 0
                made = _capped(seconds + pages * OCR_SECONDS_A_PAGE, steps.write, order)
            conversion: Conversion = _capped(seconds, steps.judge, order, made)
            shutil.move(order.out, out)
    except NotConverted as error:
        raise NotConverted(error.reason, name) from None
    return conversion


def examine(source: Source, name: str, trust_roots: Sequence[bytes] = ()) -> FileFacts:
    """`inspect`, in a worker. Raises NotConverted."""
    facts: FileFacts = _capped(_READING_SECONDS, partial(inspect, trust_roots=trust_roots), source, name)
    return facts


def text_of(source: Source, name: str, limit: int) -> str:
    """For showing a source that cannot be drawn. Raises NotConverted."""
    text: str = _capped(_READING_SECONDS, partial(extract_text, limit=limit), source, name)
    return text


def _capped(seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
    causes = {"seconds": TOO_LARGE, "memory_bytes": TOO_LARGE, "": FAILED}
    return capped.run(Task(function, arguments, seconds), MEMORY_BYTES, causes, NotConverted)
