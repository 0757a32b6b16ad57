"""What other programs do with the same bytes: `python -m benchmarks.peers FUNCTION FOLDER…`."""

import hashlib
import sys
import zipfile
from pathlib import Path

_CHUNK = 1 << 20


def unzip_and_hash(batch: Path) -> None:
    """On one core, and without writing anything."""
    for package in batch.glob("*.zip"):
        with zipfile.ZipFile(package) as archive:
            for entry in archive.infolist():
                md5, sha256 = hashlib.md5(), hashlib.sha256()
                with archive.open(entry) as stream:
                    while chunk := stream.read(_CHUNK):
                        md5.update(chunk)
                        sha256.update(chunk)


def copy_and_hash(folder: Path, scratch: Path) -> None:
    for path in filter(Path.is_file, folder.rglob("*")):
        digest = hashlib.sha256()
        with path.open("rb") as original, scratch.open("wb") as copy:
            while chunk := original.read(_CHUNK):
                digest.update(chunk)
                copy.write(chunk)


def copy_folder_and_hash(folder: Path, out: Path) -> None:
    """Each file to a copy of its own, on one core, and with no flush."""
    for path in filter(Path.is_file, folder.rglob("*")):
        (copy := out / path.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(data := path.read_bytes())
        hashlib.sha256(data)


def make_bags(batch: Path, out: Path) -> None:
    """A bag of each package's files, with the two digests that Lantai takes."""
    import bagit

    for number, package in enumerate(sorted(batch.glob("*.zip"))):
        with zipfile.ZipFile(package) as archive:
            archive.extractall(out / str(number))
        bagit.make_bag(str(out / str(number)), checksums=["md5", "sha256"])


def make_ocfl_objects(bags: Path, out: Path) -> None:
    """Bare objects with ocfl-py's defaults: no storage root, and no flush."""
    import ocfl

    for bag in bags.iterdir():
        made = ocfl.Object(identifier=f"urn:example:{bag.name}")
        made.create(str(bag / "data"), ocfl.VersionMetadata(), str(out / bag.name))


if __name__ == "__main__":
    globals()[sys.argv[1]](*map(Path, sys.argv[2:]))
