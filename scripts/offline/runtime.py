"""Turns a conda environment into the bundle's runtime, which works in any folder: runtime.py SOURCE TARGET"""

import json
import shutil
import sys
from pathlib import Path

KEPT = [
    "bin/python3",
    "bin/python3.*[0-9]",
    "etc/fonts/conf.d",
    "fonts/DejaVuSans.ttf",
    "fonts/NotoSansCJKsc-VF.ttf",
    "fonts/SourceCodePro-Regular.ttf",
    "lib/*.so*",
    "lib/python3.*",
    "share/fontconfig",
    "share/zoneinfo",
    "ssl/cacert.pem",
]
# Lantai opens no window and has no prompt of its own.
DROPPED = [
    "__pycache__",
    "_tkinter.*",
    "config-3.*",
    "idlelib",
    "libhistory.so*",
    "libreadline.so*",
    "libtcl*",
    "libtk*",
    "readline.cpython*",
]
FONT_TOOLS = ["fc-list", "fc-match"]


def copy_what_runs(source: Path, target: Path) -> None:
    dropped = shutil.ignore_patterns(*DROPPED)
    for pattern in KEPT:
        if not (paths := list(source.glob(pattern))):
            sys.exit(f"{source} has no {pattern}.")
        for path in paths:
            copy = target / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir() and not path.is_symlink():
                shutil.copytree(path, copy, symlinks=True, ignore=dropped)
            elif not dropped(source, [path.name]):
                shutil.copy2(path, copy, follow_symlinks=False)
    (target / "font-tools").mkdir()
    for tool in FONT_TOOLS:
        shutil.copy2(source / "bin" / tool, target / "font-tools")


def forget_folder(source: Path, target: Path) -> None:
    """Libraries look for settings where they were built, which on the server may be anybody's folder."""
    built_in = bytes(source)
    nowhere = b"/dev/null".ljust(len(built_in), b"/")
    for path in target.rglob("*"):
        if path.is_file() and not path.is_symlink() and built_in in (content := path.read_bytes()):
            path.write_bytes(content.replace(built_in, nowhere))


def credit_parts(source: Path, target: Path) -> None:
    lines = []
    for record in sorted(source.glob("conda-meta/*.json")):
        part = json.loads(record.read_bytes())
        if any((target / name).exists() for name in part["files"]):
            lines.append(f"{part['name']} {part['version']} {part['build']} ({part.get('license')})\n")
            if (licences := Path(part["extracted_package_dir"], "info/licenses")).is_dir():
                shutil.copytree(licences, target / "licenses" / part["name"])
    (target / "PARTS.txt").write_text("".join(lines))


if __name__ == "__main__":
    for step in (copy_what_runs, forget_folder, credit_parts):
        step(*(Path(folder).absolute() for folder in sys.argv[1:]))
