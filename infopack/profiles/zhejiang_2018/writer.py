"""Write a list and its ZIPs for each data type among the records."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from infopack.dates import CHINA_TIME
from infopack.digests import Digest, digest_stream
from infopack.fields import extra_value
from infopack.model import ExtraField, Manifest, Package
from infopack.packing import FolderWriter, ZipWriter, appearing_whole, writable_name
from infopack.profiles.dossiers import catalogues
from infopack.profiles.dossiers.volume_catalogues import VolumeCatalogue
from infopack.profiles.dossiers.writing import numbered_places, write_dossier
from infopack.profiles.zhejiang_2018 import demands, names, scans
from infopack.profiles.zhejiang_2018.names import BatchName, PackageName
from infopack.profiles.zhejiang_2018.transfer_list import HEADINGS, list_bytes
from infopack.text import InputError, Text

PACKAGE_BYTES = 4_000_000_000  # article 5: about 4 GB, so that a package fits a DVD

_SAME_NAME = Text(
    "档号 {code} 与 {other} 在数据包中的文件名相同（{name}）。请核对档号",
    "The codes {code} and {other} give the same file name in a package ({name}). Check them",
)


class _Zip:
    def __init__(self, folder: Path, name: PackageName, stack: ExitStack) -> None:
        self.name, self.path = name, folder / writable_name(f"{name}.zip")
        self.archive = stack.enter_context(zipfile.ZipFile(self.path, "x"))
        self.writer = ZipWriter(self.archive)
        self.rows: list[list[object]] = []
        self.size = 0

    def finish(self) -> Counter[str]:
        """Add its own catalogue, close it, and count its files by extension."""
        self.writer.add_bytes(catalogues.dbf_of(self.rows), f"{self.name}.dbf")
        self.archive.close()
        return count_files(self.archive.namelist())


def count_files(paths: Iterable[str]) -> Counter[str]:
    """As the list counts them: without what is only enclosed."""
    content = (path for path in paths if names.ENCLOSED not in path.split("/"))
    return Counter(path.rpartition(".")[2].lower().replace("tiff", "tif") for path in content)


class _Totals:
    """A batch's whole catalogues, and the package that stays open to take them at the end."""

    def __init__(self, first: _Zip) -> None:
        self.first = first
        self.rows: list[list[object]] = []
        self.volumes = VolumeCatalogue()

    def write(self) -> None:
        writer, stem = self.first.writer, self.first.name.totals
        writer.add_bytes(catalogues.dbf_of(self.rows), f"{stem}-W.dbf")
        if self.volumes:
            writer.add_bytes(self.volumes.dbf(), f"{stem}-A.dbf")


class _Batch:
    def __init__(self, name: BatchName, folder: Path, stack: ExitStack, package_bytes: int) -> None:
        self._name, self._folder, self._stack, self._package_bytes = name, folder, stack, package_bytes
        self._paths: dict[PackageName, Path] = {}
        self._filling: dict[str, _Zip] = {}  # by series
        self._totals: dict[str, _Totals] = {}
        self._codes: dict[str, str] = {}
        self._files: Counter[str] = Counter()

    def add(self, package: Package) -> None:
        code, shelving = package.description.code, names.shelving_of(package.description)
        stem = writable_name(shelving.stem)
        if other := self._codes.get(catalogues.stem_key(stem)):
            raise InputError(_SAME_NAME.format(code=code, other=other, name=stem))
        self._codes[catalogues.stem_key(stem)] = code
        target = self._zip_for(shelving.series, package)
        enclosed, derived = (names.ENCLOSED, stem), []
        if self._name.data_type == names.DIGITISED:
            places = numbered_places(package, enclosed, stem)
            derived = scans.lay_out(target.writer, package, places, stem)
        else:
            places = numbered_places(package, (stem,), stem)
        metadata = write_dossier(target.writer, package, places, enclosed, stem, derived)
        target.size = target.path.stat().st_size
        target.rows.append(row := catalogues.catalogue_row(package, stem, metadata))
        totals = self._totals[target.name.totals]
        totals.rows.append(row)
        totals.volumes.add(package)

    def _zip_for(self, series: str, package: Package) -> _Zip:
        copies = [package.scans_pdf, *(component.converted for component in package.components)]
        files = [*package.files, *package.evidence, *filter(None, copies)]
        current = self._filling.get(series)
        if current and current.size + sum(file.size for file in files) <= self._package_bytes:
            return current
        if current and current is not self._totals[current.name.totals].first:
            self._files += current.finish()
        name = PackageName(self._name, series, len(self._paths) + 1)
        current = self._filling[series] = _Zip(self._folder, name, self._stack)
        self._paths[name] = current.path
        self._totals.setdefault(name.totals, _Totals(current))
        return current

    def finish(self, manifest: Manifest, date: str) -> None:
        wholes = self._totals.values()
        for totals in wholes:
            totals.write()
        for still_open in {*self._filling.values(), *(totals.first for totals in wholes)}:
            self._files += still_open.finish()
        digests = {}
        for name, path in self._paths.items():
            with path.open("rb") as stream:
                digests[str(name)] = str(Digest("sha256", digest_stream(stream)["sha256"]))
        answers = {q.key: extra_value(manifest.extra, q.key) or q.default for q in demands.QUESTIONS}
        cells: tuple[str | int, ...] = (
            str(self._name), manifest.office, self._name.fonds, len(self._codes),
            sum(len(totals.volumes) for totals in wholes), self._files["tif"], self._files["pdf"],
            answers[demands.KIND.key], answers[demands.PERSON.key], date,
        )  # fmt: skip
        added = {"报送类别": answers[demands.PURPOSE.key], "批次号": manifest.number, "备注": manifest.note}
        extra = [ExtraField(key=key, value=value) for key, value in added.items() if value]
        extra += [field for field in manifest.extra if field.key not in answers]
        data = list_bytes(dict(zip(HEADINGS, cells, strict=True)), digests, extra)
        FolderWriter(self._folder).add_bytes(data, f"{self._name}.xlsx")


def write(packages: Iterable[Package], manifest: Manifest, out: Path, package_bytes: int) -> Path:
    """The batch's number within its year is the last three digits of `manifest.number`."""
    date = (manifest.date or datetime.now(CHINA_TIME).date().isoformat()).replace("-", "")
    serial = re.search(r"\d{1,3}$", manifest.number)
    batches: dict[str, _Batch] = {}
    with appearing_whole(out) as partial, ExitStack() as stack:
        partial.mkdir()
        for package in packages:
            if (data_type := names.data_type_of(package)) not in batches:
                fonds = manifest.fonds or package.description.fonds
                name = BatchName(fonds, date[:4], data_type, int(serial[0]) if serial else 1)
                batches[data_type] = _Batch(name, partial, stack, package_bytes)
            batches[data_type].add(package)
        for batch in batches.values():
            batch.finish(manifest, date)
    return out
