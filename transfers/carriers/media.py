"""Whatever a transfer came in (folders, ZIPs, disc images), read as one set of files."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import IO

from django.conf import settings
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from infopack.containers import Listing, list_folder, list_zip
from infopack.containers.names import is_litter
from infopack.limits import Limits
from infopack.sources import FileSource
from infopack.text import InputError
from pagekit.display import as_text
from transfers.carriers.cover import COVER_FILE
from transfers.carriers.images import files_in_image, is_image

Files = dict[str, Callable[[], AbstractContextManager[IO[bytes]]]]
_DAMAGE = (InputError, ValueError)


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        message = _(
            "%(file)s cannot be read; it may be cut short or damaged (%(reason)s). Ask for a new copy."
        )
        raise Refused(message % {"file": name, "reason": as_text(error)}) from error


@contextmanager
def open_media(path: Path) -> Iterator[Files]:
    """A folder's ZIPs and images are opened too, unless the carriers lie in it unpacked."""
    with ExitStack() as opened:
        if not path.is_dir():
            yield _inside(path, path.name, opened)
            return
        listing = list_folder(path, Limits())
        files = _of_listing(listing)
        if not listing.named(COVER_FILE):
            for entry in listing.entries:
                if entry.extension in ("zip", "iso") and isinstance(entry.source, FileSource):
                    inner = _inside(Path(entry.source.path), entry.path, opened)
                    if entry.extension == "iso" or covers_in(inner):
                        del files[entry.path]
                        files |= inner
        yield files


def covers_in(files: Files) -> list[str]:
    """The paths of the covers, without those that are only a record's file of the same name."""
    found = sorted(path for path in files if path.rpartition("/")[2] == COVER_FILE)
    roots = [path.removesuffix(COVER_FILE) for path in found]
    return [
        path
        for path, own in zip(found, roots, strict=True)
        if not any(own.startswith(root) for root in roots if root != own)
    ]


def _inside(path: Path, name: str, opened: ExitStack) -> Files:
    with naming_damage(name):
        if is_image(path):
            files = opened.enter_context(files_in_image(path))
        else:
            files = _of_listing(list_zip(FileSource(str(path)), Limits(), is_batch=True))
    return {f"{name}/{inner}": opener for inner, opener in files.items() if not is_litter(inner)}


def _of_listing(listing: Listing) -> Files:
    for problem in listing.problems:
        raise Refused(f"{problem.path}: {as_text(problem.message)}")
    return {entry.path: entry.open for entry in listing.entries}


def server_folders() -> list[Path]:
    return [Path(folder) for folder in settings.LANTAI_TRANSFER_FOLDERS] or [
        settings.LANTAI_HOME / "carriers"
    ]


def on_server() -> list[str]:
    """What pages may offer to read: the entries of the folders that the administrator named."""
    entries = (entry for folder in server_folders() if folder.is_dir() for entry in folder.iterdir())
    return sorted(
        str(entry)
        for entry in entries
        if not (entry.is_symlink() or entry.name.startswith(".") or is_litter(entry.name))
        and str(entry).isprintable()
    )
