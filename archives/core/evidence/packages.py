"""Comparing a package on disk with what a receipt says was received."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from infopack.containers import Entry, Listing, list_folder, list_zip
from infopack.containers.names import normalise_path
from infopack.digests import digest_stream
from infopack.limits import Limits
from infopack.sources import source_at
from infopack.text import InputError, Text
from infopack.validation.recognition import display_name

DIFFERS = Text(
    "{name}：SHA-256 为 {found}，凭证记载为 {expected}。该文件不是归档时的文件。",
    "{name}: its SHA-256 is {found}, the receipt says {expected}. It is not the file that was filed.",
)
MISSING = Text("{name}：凭证中有记载，信息包中没有。", "{name}: in the receipt, but not in the package.")
EXTRA = Text("{name}：信息包中有，凭证中没有记载。", "{name}: in the package, but not in the receipt.")
NEEDS_FOLDER = Text(
    "{name}：凭证记载的是含 {count} 个文件的文件夹。请给出该文件夹，或整个批次。",
    "{name}: the receipt is for a folder of {count} files. Name that folder, or its whole batch.",
)


def differences(package: Path, received: Sequence[tuple[str, str]]) -> Iterator[Text]:
    """The package itself may have been renamed; the files in a folder may not.

    A package is also found inside the folder or the ZIP of its whole batch.
    """
    expected = {normalise_path(name): sha256 for name, sha256 in received}
    first, sha256 = received[0]
    is_zip = first.lower().endswith(".zip")  # any further files lay beside it, to verify it
    if package.is_dir():
        folder = list_folder(package, Limits())
        member = _member_of_batch(folder, first) if is_zip else None
        yield from _file_differences(member, sha256) if member else _folder_differences(folder, expected)
        return
    whole = Entry(display_name(package), package.stat().st_size, source_at(package))
    listing = _inside(whole)
    if is_zip and listing and (member := _member_of_batch(listing, first)):
        yield from _file_differences(member, sha256)
    elif not is_zip and listing and _places(listing, expected):
        yield from _folder_differences(listing, expected)
    elif is_zip or len(received) == 1:
        yield from _file_differences(whole, sha256)
    else:
        yield NEEDS_FOLDER.format(name=whole.name, count=len(received))


def _inside(archive: Entry) -> Listing | None:
    try:
        return list_zip(archive.source, Limits(), is_batch=True)
    except InputError:
        return None


def _member_of_batch(listing: Listing, name: str) -> Entry | None:
    """The ZIP of that name beside a manifest. Without one, it is the original inside a later version."""
    batches = {entry.folder for entry in listing.entries if entry.extension == "xml" and "目录" in entry.name}
    wanted = normalise_path(name).rpartition("/")[2]
    found = [entry for entry in listing.entries if entry.name == wanted and entry.folder in batches]
    return found[0] if len(found) == 1 else None


def _places(listing: Listing, expected: dict[str, str]) -> list[str]:
    """The folders that hold most of the expected names, each with a slash before and after it."""
    counts: Counter[str] = Counter()
    for entry in listing.entries:
        steps = entry.path.split("/")
        for depth in range(len(steps)):
            if "/".join(steps[depth:]) in expected:
                counts["/".join(["", *steps[:depth], ""])] += 1
    most = max(counts.values(), default=0)
    return [place for place, count in counts.items() if count == most]


def _folder_differences(listing: Listing, expected: dict[str, str]) -> list[Text]:
    if not _places(listing, expected):
        # The names may begin with the package's own folder.
        top = os.path.commonpath([name.rpartition("/")[0] for name in expected] or [""]) + "/"
        expected = {name.removeprefix(top): sha256 for name, sha256 in expected.items()}
    places = _places(listing, expected) or ["/"]
    return min((list(_differences_at(place, listing, expected)) for place in places), key=len)


def _differences_at(place: str, listing: Listing, expected: dict[str, str]) -> Iterator[Text]:
    present = {
        f"/{entry.path}".removeprefix(place): entry
        for entry in listing.entries
        if f"/{entry.path}".startswith(place)
    }
    for name, sha256 in expected.items():
        if name in present:
            yield from _file_differences(present.pop(name), sha256)
        else:
            yield MISSING.format(name=name)
    for name in present:
        yield EXTRA.format(name=name)
    for problem in listing.problems:
        if f"/{problem.path}".startswith(place):
            yield EXTRA.format(name=problem.path)


def _file_differences(entry: Entry, expected: str) -> Iterator[Text]:
    with entry.open() as stream:
        found = digest_stream(stream)["sha256"]
    if found != expected:
        yield DIFFERS.format(name=entry.path, found=found, expected=expected)
