"""Open what was handed in, and find its profile."""

import os
from pathlib import Path

from infopack import capped
from infopack.containers import Entry, Listing, list_folder, list_zip
from infopack.containers.names import decode_names
from infopack.limits import MIB, Limits
from infopack.options import Options
from infopack.profiles import all_profiles, get_profile
from infopack.profiles.base import Batch, Delivery, Match, Profile
from infopack.sources import source_at
from infopack.text import InputError, Text

_CARRIER_FILES = {"transfer.json", "SHA256SUMS"}
_SURVEY_SECONDS = 1800

_ABSENT = Text("没有这个文件或文件夹，请核对路径", "There is no such file or folder; check the path")
_UNRECOGNISED = Text(
    "没有找到目录清单或信息包。请提交含目录清单和信息包的文件夹或 ZIP，或单个信息包",
    "No manifest or package was found. "
    "Send a folder or ZIP with the manifest and its packages, or one package",
)


def display_name(path: Path) -> str:
    return decode_names([os.fsencode(path.name)])[0]


def survey(path: Path, options: Options) -> tuple[Profile, Delivery, Batch | Text]:
    """`recognise`, and then the profile's survey or its reason for having none, both made in a worker.

    Limits that were lowered are meant for one package, and a manifest may list many thousands.
    """
    memory_bytes = max(options.limits.memory_bytes, Limits().memory_bytes)
    seconds = _SURVEY_SECONDS + (path.stat().st_size // MIB if path.is_file() else 0)
    name, delivery, batch = capped.call(_survey, path, options, seconds=seconds, memory_bytes=memory_bytes)
    return get_profile(name), delivery, batch


def _survey(path: Path, options: Options) -> tuple[str, Delivery, Batch | Text]:
    profile, delivery = recognise(path, options)
    try:
        return profile.name, delivery, profile.survey(delivery, options)
    except InputError as problem:
        return profile.name, delivery, problem.text


def recognise(path: Path, options: Options) -> tuple[Profile, Delivery]:
    """Raises InputError if `path` cannot be opened or is in no known dialect."""
    name = display_name(path)
    if path.is_dir():
        delivery = Delivery(name=name, listing=_without_carrier_files(list_folder(path, options.limits)))
    elif path.is_file():
        delivery = _open_zip(Entry(name, path.stat().st_size, source_at(path)), options)
    else:
        raise InputError(_ABSENT)
    match, profile = _best(delivery, options)
    entries = delivery.listing.entries
    if len(entries) == 1 and entries[0].extension == "zip" and not delivery.listing.problems:
        try:
            inner = _open_zip(entries[0], options)
        except InputError:
            if match is Match.NONE:
                raise
        else:
            inner_match, inner_profile = _best(inner, options)
            # One package in a folder is a batch without a manifest; only a zipped batch is unwrapped.
            if inner_match > match and inner_match is not Match.PACKAGE:
                return inner_profile, inner
    if match is Match.NONE and not options.profile:
        raise InputError(_UNRECOGNISED)
    return profile, delivery


def _open_zip(archive: Entry, options: Options) -> Delivery:
    listing = list_zip(archive.source, options.limits, is_batch=True)
    return Delivery(name=archive.name, listing=_without_carrier_files(listing), archive=archive)


def _without_carrier_files(listing: Listing) -> Listing:
    """A carrier that Lantai wrote has these two beside the batch's folder. They are not part of the batch."""
    found = [e for e in listing.entries if e.name in _CARRIER_FILES and e.path.count("/") <= 2]
    for folder in {entry.folder for entry in found}:
        pair = [entry for entry in found if entry.folder == folder]
        below = (e for e in listing.entries if e.folder != folder and e.path.startswith(folder))
        if {entry.name for entry in pair} == _CARRIER_FILES and any(below):
            listing.entries = [entry for entry in listing.entries if entry not in pair]
    return listing


def _best(delivery: Delivery, options: Options) -> tuple[Match, Profile]:
    profiles = [get_profile(options.profile)] if options.profile else all_profiles()
    return max(
        ((profile.recognise(delivery, options), profile) for profile in profiles), key=lambda pair: pair[0]
    )
