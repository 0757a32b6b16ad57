"""`lantai describe`: read title, number, issuers and date from official documents."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import asdict

from infopack.commands.language import add_language_option
from infopack.containers.names import readable_name
from infopack.describing import describe_all
from infopack.sources import source_at
from infopack.text import Text

_LABELS = {
    "title": Text("题名", "Title"),
    "document_number": Text("文号", "Number"),
    "author": Text("责任者", "Author"),
    "date": Text("日期", "Date"),
    "pages": Text("页数", "Pages"),
}
_NO_FILE = Text("没有这个文件：{path}。请核对路径。", "There is no such file: {path}. Check the path.")


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="lantai describe", description=__doc__.partition(": ")[2].capitalize()
    )
    parser.add_argument("files", metavar="FILE", nargs="+")
    add_language_option(parser)
    parser.add_argument("--json", action="store_true", help="print a JSON list, one object a file")
    arguments = parser.parse_args(argv)
    for path in arguments.files:
        if not Path(path).is_file():
            parser.error(_NO_FILE.format(path=readable_name(path)).in_language(arguments.language))

    names = [readable_name(path) for path in arguments.files]
    found = describe_all(list(zip(map(source_at, arguments.files), names, strict=True)))
    answers = [{"path": name, **asdict(one)} for name, one in zip(names, found, strict=True)]
    if arguments.json:
        sys.stdout.buffer.write(json.dumps(answers, ensure_ascii=False, indent=1).encode() + b"\n")
        return 0
    for answer in answers:
        print(answer["path"])
        for key, label in _LABELS.items():
            print(f"  {label.in_language(arguments.language)}: {answer[key] or '—'}")
    return 0
