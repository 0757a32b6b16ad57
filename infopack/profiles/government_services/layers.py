"""The inside of one package: its three XML files, its materials and, once amended, the original package."""

from infopack.checks.examiner import Examiner
from infopack.checks.secrecy import Classified, refuse_if_classified
from infopack.containers import Listing, name_key
from infopack.fields import Values, is_a_reason
from infopack.profiles.government_services import tables
from infopack.profiles.government_services.materials import Material, read_materials
from infopack.profiles.layered import BaseContent, BaseLayer, read_nested
from infopack.text import InputError, Text
from infopack.xml import Element, innermost, parse_xml

_METADATA_NAMES = {name_key(name): name for name in tables.METADATA_FILES} | {
    "流程信息.xml": tables.PROCESS_FILE  # as section 8.3's heading has it
}


class Content(BaseContent, kw_only=True):
    """`scope` holds the materials of its folder, and `material` is the one that it turned out to be."""

    is_amendment: bool = False
    scope: list[Material] = []
    material: Material | None = None
    is_named: bool = False


class Layer(BaseLayer[Content], kw_only=True):
    problems: dict[str, Text] = {}  # by the path of an XML file
    configuration: Values | None = None
    materials: list[Material] | None = None
    basic: Values | None = None
    steps: list[Values] | None = None

    @property
    def number(self) -> str:
        return (self.basic and self.basic["DocumentNumber"]) or ""


def metadata_folders(listing: Listing) -> list[str]:
    """The folders with one of the three files that lie in no other such folder, the least deep first."""
    found = {entry.folder for entry in listing.entries if name_key(entry.name) in _METADATA_NAMES}

    def is_outermost(folder: str) -> bool:
        steps = folder.split("/")
        return not folder or found.isdisjoint("/".join(steps[:count]) for count in range(len(steps)))

    return sorted(filter(is_outermost, found), key=lambda folder: (folder.count("/"), folder))


def read_layers(listing: Listing, number: str, examiner: Examiner) -> list[Layer]:
    """The package, then each original nested in it. Raises Classified before any content is read."""
    return read_nested(listing, examiner, lambda inner, prefix: _read_layer(inner, prefix, number, examiner))


def _read_layer(listing: Listing, prefix: str, number: str, examiner: Examiner) -> Layer:
    root = next(iter(metadata_folders(listing)), "")
    listing = listing.under(root)
    layer = Layer(prefix=prefix, listing=listing, top_folder=root.rpartition("/")[2])
    contents = [Content(entry=entry, where=prefix + entry.path) for entry in listing.entries]
    markings = []
    for content in contents:
        name = "" if content.entry.folder else _METADATA_NAMES.get(name_key(content.entry.name), "")
        if not name:
            continue
        try:
            examiner.limits.enforce("xml_bytes", content.entry.size)
            data = content.entry.read()
            refuse_if_classified(data, content.where, tables.SECRECY_TAGS, ["ProjectName"], examiner.limits)
            if name not in layer.metadata:
                _take(layer, name, parse_xml(data, examiner.limits))
        except InputError as problem:
            layer.problems[content.where] = problem.text
        except Classified as marking:
            markings.append(marking)
        layer.metadata.setdefault(name, content)
    if markings:
        markings[0].titles += [title for marking in markings[1:] for title in marking.titles]
        markings[0].titles += [layer.title] if layer.title else []
        raise markings[0]
    own = set(layer.metadata.values())
    for content in contents:
        if content not in own:
            _sort(layer, content, {number, layer.number} - {""})
    return layer


def _take(layer: Layer, name: str, root: Element) -> None:
    if name == tables.BASIC_FILE:
        layer.basic = Values(root, tables.BASIC)
        layer.title = layer.basic.text("ProjectName")
    elif name == tables.PROCESS_FILE:
        layer.steps = [Values(step, tables.STEP) for step in innermost(root, "Opinion")]
    else:
        values = layer.configuration = Values(root, tables.CONFIGURATION, skip={"FilingRange"})
        reason = values.text("MissingReason")
        layer.materials = read_materials(
            root, reason if values["MissingFlag"] and is_a_reason(reason) else ""
        )


def _sort(layer: Layer, content: Content, numbers: set[str]) -> None:
    """Beside the XML files, a ZIP is the original; its namesakes verify it, and a schema explains the XML."""
    entry = content.entry
    is_beside = entry.folder in ("", "..")
    is_namesake = tables.normalise_number(entry.name.partition(".")[0]) in numbers
    if not entry.folder and entry.extension == "zip" and not layer.original:
        layer.original = content
    elif is_beside and entry.extension != "zip" and (is_namesake or entry.extension in ("xsd", "dtd")):
        layer.verification.append(content)
    else:
        layer.contents.append(content)
