"""Shows that the binaries in a folder need of the system only a glibc so old: binaries.py FOLDER 2.28"""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

PART_OF_GLIBC = re.compile(r"(lib(c|m|mvec|dl|rt|util|pthread|resolv|anl)|ld-linux[\w-]*)\.so\.\d+")


def binaries_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as stream:
                if stream.read(4) == b"\x7fELF":
                    yield path


def needs_of(binary: Path) -> tuple[list[str], list[str]]:
    """The libraries that it loads, and the versions of glibc's symbols that it asks for."""
    command = ["readelf", "--wide", "--dynamic", "--version-info", str(binary)]
    listing = subprocess.check_output(command, text=True, env=os.environ | {"LC_ALL": "C"})
    libraries = re.findall(r"\(NEEDED\).*\[(.+)\]", listing)
    return libraries, re.findall(r"Name: GLIBC_(\S+)", listing.partition("Version needs section")[2])


def _order(version: str) -> list[int]:
    """A version with a name, such as ABI_DT_RELR, counts as the newest."""
    return [int(part) if part.isdigit() else sys.maxsize for part in version.split(".")]


def main(folder: Path, glibc: str) -> int:
    present = {path.name for path in folder.rglob("*.so*") if path.exists()}
    needs = {binary: needs_of(binary) for binary in binaries_in(folder)}
    problems = [] if needs else [f"{folder} holds no binary."]
    for binary, (libraries, versions) in needs.items():
        wanted = [name for name in libraries if name not in present and not PART_OF_GLIBC.fullmatch(name)]
        wanted += [f"glibc {version}" for version in versions if _order(version) > _order(glibc)]
        if wanted:
            problems.append(f"{binary.relative_to(folder)} needs {', '.join(wanted)}.")
    if problems:
        print(*problems, sep="\n", file=sys.stderr)
        return 1
    newest = max((version for _, versions in needs.values() for version in versions), key=_order, default="")
    print(f"{len(needs)} binaries need no library of the system but glibc, at most {newest}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2]))
