"""A record filed as one ZIP, in which an amendment nests the original: what such dialects share."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from msgspec import Struct

from infopack.checks.examiner import Examined, Examiner
from infopack.checks.files import algorithms_of
from infopack.checks.rules import NOT_RUN, Faults, error
from infopack.checks.secrecy import Classified
from infopack.checks.verification_files import vouched_digests
from infopack.containers import Entry, Listing
from infopack.model import PackageFile
from infopack.options import Options
from infopack.profiles.base import Batch, Parcel, Reading
from infopack.profiles.batch_files import registered_bytes_faults
from infopack.text import InputError, Text

_Content = TypeVar("_Content", bound="BaseContent")
_Layer = TypeVar("_Layer", bound="BaseLayer[Any]")
_NO_METADATA = Text("信息包中缺少 {name}，请补上", "The package has no {name}; add it")


class BaseContent(Struct, kw_only=True, eq=False):
    """A file of a layer. `stated_digests` are what any list or verification file says of it."""

    entry: Entry
    where: str
    stated_digests: list[str] = []
    examined: Examined | None = None

    def examine(self, examiner: Examiner, *, inspect: bool = True, scan: bool = True) -> Examined:
        algorithms = algorithms_of(*self.stated_digests)
        self.examined = examiner.examine(self.entry, algorithms, where=self.where, inspect=inspect, scan=scan)
        return self.examined


class BaseLayer(Struct, Generic[_Content], kw_only=True):
    """`prefix` leads the paths of a nested package in findings. What could not be read is None."""

    prefix: str
    listing: Listing
    top_folder: str
    title: str = ""
    metadata: dict[str, _Content] = {}
    contents: list[_Content] = []
    verification: list[_Content] = []
    original: _Content | None = None
    original_problem: Text | None = None

    def where(self, name: str) -> str:
        return self.metadata[name].where if name in self.metadata else self.prefix + name

    def structure_faults(self, metadata_files: Iterable[str]) -> Faults:
        for problem in self.listing.problems:
            if not problem.hazard:
                yield error(self.prefix + problem.path, problem.message)
        for name in metadata_files:
            if name not in self.metadata:
                yield error(self.where(name), _NO_METADATA, name=name)
        if self.original and self.original_problem:
            yield error(self.original.where, self.original_problem)


class LayeredReading(Reading, Generic[_Layer], kw_only=True):
    parcel: Parcel
    options: Options
    layers: list[_Layer]
    archive: Examined | None = None
    sidecars: list[BaseContent] = []
    vouched: list[tuple[Examined, str, str]] = []  # a ZIP, a verification file's name, and its digest

    @property
    def outer(self) -> _Layer:
        return self.layers[0]

    def examine_contents(self, examiner: Examiner) -> None:
        for content in self.sidecars:
            content.examine(examiner)
        for layer in self.layers:
            for content in layer.metadata.values():
                content.examine(examiner, inspect=False)
            for content in (*layer.contents, *layer.verification):
                content.examine(examiner)
            if layer.original:
                stated = vouched_digests(content.entry for content in layer.verification)
                layer.original.stated_digests += stated.values()
                # Its members are scanned one by one.
                original = layer.original.examine(examiner, inspect=False, scan=False)
                self.vouched += [(original, name, digest) for name, digest in stated.items()]

    def inspected(self) -> Iterator[Examined]:
        """Every file but the XML files and the packages themselves."""
        inside = (content for layer in self.layers for content in (*layer.contents, *layer.verification))
        return (content.examined for content in (*self.sidecars, *inside) if content.examined)


def read_nested(listing: Listing, examiner: Examiner, read: Callable[[Listing, str], _Layer]) -> list[_Layer]:
    """The package, then each original nested in it. `read` is given a listing and its prefix."""
    layers = [read(listing, "")]
    while original := layers[-1].original:
        examiner.limits.enforce("nesting", len(layers))
        try:
            layers.append(read(examiner.open_zip(original.entry), f"{original.where}/"))
        except InputError as problem:
            layers[-1].original_problem = problem.text
            break
        except Classified as marking:
            marking.titles += [layer.title for layer in layers if layer.title]
            raise
    return layers


def files_of(contents: Iterable[BaseContent | None]) -> list[PackageFile]:
    return [content.examined.file for content in contents if content and content.examined]


def package_is_safe_to_unpack(reading: LayeredReading[Any]) -> Faults:
    for layer in reading.layers:
        for problem in layer.listing.problems:
            if problem.hazard:
                yield error(layer.prefix + problem.path, problem.message)


def bytes_agree(batch: Batch) -> Faults:
    """The form may count the ZIPs alone, or with the files beside them."""
    if batch.options.registered_bytes is None:
        yield NOT_RUN
    zips = sum(parcel.entries[0].size if parcel.claims.is_zip else parcel.size for parcel in batch.parcels)
    yield from registered_bytes_faults(batch, (zips, sum(parcel.size for parcel in batch.parcels)))
