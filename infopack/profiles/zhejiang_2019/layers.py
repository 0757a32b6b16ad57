"""The inside of one ZIP: its three XML files, its components and, in a re-filing, the original package."""

import re
from contextlib import suppress

from msgspec import Struct

from infopack.checks.examiner import Examiner
from infopack.checks.secrecy import refuse_if_classified
from infopack.codes import normalise_code
from infopack.containers import Listing, name_key
from infopack.model import Collection
from infopack.profiles.layered import BaseContent, BaseLayer, read_nested
from infopack.profiles.zhejiang_2019 import tables
from infopack.profiles.zhejiang_2019.values import Values
from infopack.text import InputError, Text
from infopack.xml import Element, Fields, find_all, innermost, local_name, read_xml


class Material(Struct, kw_only=True, eq=False):
    """One line of the materials list, and the file that it turned out to mean."""

    number: int
    values: Values
    content: "Content | None" = None

    @property
    def folder(self) -> str:
        return self.values["CLLX"] or (self.content.folder if self.content else "")

    @property
    def name(self) -> str:
        return self.values["CLMC"] or self.values["WJM"] or ""

    @property
    def file_name(self) -> str:
        return self.values["WJM"] or self.name

    @property
    def needs_file(self) -> bool:
        return self.values["SQFS"] in (Collection.ELECTRONIC, Collection.SUPPLIED_LATER)


class Content(BaseContent, kw_only=True):
    is_listed: bool = False

    @property
    def folder(self) -> str:
        """The regulation's name for its top folder, or empty if that is none of the regulation's."""
        top, slash, _ = self.entry.path.partition("/")
        return tables.KIND_FOLDERS.get(name_key(top), "") if slash else ""


class Layer(BaseLayer[Content], kw_only=True):
    xml_problems: dict[str, Text] = {}
    basic: Values | None = None
    steps: list[Values] | None = None
    materials: list[Material] | None = None


def read_layers(listing: Listing, code: str, examiner: Examiner) -> list[Layer]:
    """The package, then each original nested in it. Raises Classified before any content is read."""
    return read_nested(listing, examiner, lambda inner, prefix: _read_layer(inner, prefix, code, examiner))


def _read_layer(listing: Listing, prefix: str, code: str, examiner: Examiner) -> Layer:
    own = {name: listing.named(name) for name in tables.METADATA_FILES}
    folders = [entries[0].folder for entries in own.values() if entries]
    root = min(folders, key=len) if folders else _common_folder(listing)
    listing = listing.under(root)
    layer = Layer(prefix=prefix, listing=listing, top_folder=root.rpartition("/")[2])
    names = {name_key(name): name for name in tables.METADATA_FILES}
    for entry in listing.entries:
        content = Content(entry=entry, where=prefix + entry.path)
        if not entry.folder and (name := names.get(name_key(entry.name))) and name not in layer.metadata:
            layer.metadata[name] = content
        else:
            layer.contents.append(content)

    # Every copy counts for the marking, so that a second, harmless-looking one cannot hide it.
    for entry in own[tables.BASIC_FILE]:
        with suppress(InputError):
            examiner.limits.enforce("xml_bytes", entry.size)
            refuse_if_classified(entry.read(), prefix + tables.BASIC_FILE, ["MJ"], ["TM"], examiner.limits)
    for name, content in layer.metadata.items():
        try:
            _take_metadata(layer, name, read_xml(content.entry, examiner.limits))
        except InputError as problem:
            layer.xml_problems[name] = problem.text
    _set_aside_verification(layer, {code, (layer.basic and layer.basic["DH"]) or code})
    return layer


def _common_folder(listing: Listing) -> str:
    tops = {entry.path.partition("/")[0] if entry.folder else "" for entry in listing.entries}
    return tops.pop() if len(tops) == 1 and tops.isdisjoint(tables.KIND_FOLDERS) else ""


def _take_metadata(layer: Layer, name: str, root: Element) -> None:
    if name == tables.BASIC_FILE:
        layer.basic = Values(Fields(root, tables.BASIC, aliases=tables.MISSPELT_TAGS))
        layer.title = layer.basic.fields["TM"]
    elif name == tables.PROCESS_FILE:
        layer.steps = [
            Values(Fields(step, tables.PROCESS)) for step in innermost(root, "process", "cprocess")
        ]
    else:
        for details in find_all(root, "detailinfo"):
            for element in details:
                if local_name(element).upper() == "WJMC":  # the samples use it for both names
                    element.tag = "WJM"
        layer.materials = [
            Material(
                number=n, values=Values(Fields(line, tables.MATERIAL_AND_FILE, aliases=tables.MISSPELT_TAGS))
            )
            for n, line in enumerate(innermost(root, "fileinfo"), 1)
        ]


def _set_aside_verification(layer: Layer, codes: set[str]) -> None:
    """Beside the XML files, the ZIP named after the code is the original and its namesakes verify it."""
    remaining = []
    for content in layer.contents:
        entry = content.entry
        stems = (entry.name[: match.start()] for match in re.finditer(r"[-._ ]|$", entry.name))
        if entry.folder not in ("", "..") or codes.isdisjoint(map(normalise_code, stems)):
            remaining.append(content)
        elif entry.extension == "zip" and normalise_code(entry.stem) in codes and not layer.original:
            layer.original = content
        else:
            layer.verification.append(content)
    layer.contents = remaining
