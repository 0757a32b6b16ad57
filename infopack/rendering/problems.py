"""Why a file could not be drawn, and the capped process in which drawing happens."""

from collections.abc import Callable
from typing import Any

from infopack import capped
from infopack.text import InputError, Text
from infopack.workers import Task

MEMORY_BYTES = 2 << 30

TOO_SLOW = Text(
    "文件在 {seconds} 秒内未能显示。请稍后重试，或使用原文件。",
    "The file was not drawn within {seconds} seconds. Try again later, or use the file itself.",
)
TOO_LARGE = Text(
    "显示该文件所需的内存超过限额，请使用原文件。",
    "Drawing the file takes more memory than is allowed. Use the file itself.",
)
FAILED = Text(
    "文件无法打开，可能已损坏或设有密码（{reason}）。请档案人员检查原文件。",
    "The file does not open; it may be damaged or have a password ({reason}). Ask an officer to check it.",
)


class CannotRender(InputError):
    """The file cannot be drawn; the text says why."""


def run_capped(function: Callable[..., Any], *arguments: Any, seconds: float) -> Any:
    """Call a function in a worker process under a time and a memory cap."""
    causes = {"seconds": TOO_SLOW, "memory_bytes": TOO_LARGE, "": FAILED}
    return capped.run(Task(function, arguments, seconds), MEMORY_BYTES, causes, CannotRender)
