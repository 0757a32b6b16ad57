"""The parts of an Office Open XML or OpenDocument file, and how they refer to each other."""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from urllib.parse import unquote

from lxml import etree

from infopack.formats.archives import entries_by_name
from infopack.formats.problems import DAMAGED_PART, Unreadable
from infopack.formats.specimen import CHUNK


class Package:
    """Names are in lower case."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.entries = entries_by_name(archive)

    def __contains__(self, part: str) -> bool:
        return part in self.entries

    def open(self, part: str) -> IO[bytes]:
        entry = self.entries.get(part)
        # No office program reads other methods, and they cannot be unpacked in bounded memory.
        if entry is None or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unreadable(DAMAGED_PART.format(part=entry.filename if entry else part))
        return self._archive.open(entry)

    def chunks(self, part: str) -> Iterator[bytes]:
        with self.open(part) as stream:
            while chunk := stream.read(CHUNK):
                yield chunk

    def elements(self, part: str, *tags: str) -> Iterator[Any]:
        with self.open(part) as stream:
            yield from elements(stream, *tags)

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """By its id, each part that this one refers to: the kind, such as `styles`, and the name."""
        folder, name = posixpath.split(part)
        if (listing := posixpath.join(folder, "_rels", f"{name}.rels")) not in self:
            return {}
        return {
            link.get("Id"): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, _target(link))).lstrip("/"),
            )
            for link in self.elements(listing, "Relationship")
            if link.get("TargetMode") != "External"
        }

    def part_of(self, part: str, kind: str, usual: str) -> str:
        """The part of that kind which this one refers to; empty if there is none."""
        named = [name for its_kind, name in self.related(part).values() if its_kind == kind]
        return next((name for name in (*named, usual) if name in self), "")

    @property
    def main_part(self) -> str:
        return self.part_of("", "officeDocument", "xl/workbook.xml")


def _target(link: Any) -> str:
    return unquote(link.get("Target", "")).replace("\\", "/").lower()


def elements(stream: IO[bytes], *tags: str) -> Iterator[Any]:
    """Each element of these names, in any namespace. It is emptied when the next is asked for."""
    names = [f"{{*}}{tag}" for tag in tags]
    for _, element in etree.iterparse(stream, tag=names, resolve_entities=False, remove_comments=True):
        yield element
        element.clear()
        if (earlier := element.getprevious()) is not None:
            element.getparent().remove(earlier)


def name_of(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def attributes(element: Any) -> dict[str, str]:
    """Without their namespaces."""
    return {} if element is None else {key.rpartition("}")[2]: value for key, value in element.items()}


def is_on(switch: Any) -> bool:
    """Whether an element such as `<strike/>` is there, and not turned off by its `val`."""
    return switch is not None and attributes(switch).get("val") not in ("0", "false", "off")
