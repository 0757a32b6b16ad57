"""A transfer that other software built, and that so has no signed cover."""

import shutil
from collections import Counter
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from infopack.containers import safe_file_name
from infopack.report import Report
from transfers.carriers.checksums import is_plain_path, write_checksums
from transfers.carriers.cover import Cover, Share
from transfers.carriers.kinds import Carrier, carrier_label
from transfers.carriers.media import Files, naming_damage
from transfers.models import Arrival, Route
from transfers.signing import sign


def copy_plain(arrival: Arrival, source: Path, files: Files) -> dict[str, Any]:
    """Copy it as it is, and return what is known of it. A ZIP stays packed."""
    if arrival.fonds is None or arrival.route == Route.ONLINE:
        raise Refused(
            _(
                "There is no transfer.json in it. If other software built it, take it in again and "
                "name the office."
            )
        )
    name = safe_file_name(source.name.encode(errors="replace").decode())
    if source.suffix.lower() == ".zip" and source.is_file():
        shutil.copyfile(source, arrival.unpacked / name)
    else:
        (arrival.unpacked / name).mkdir()
        for path, opener in files.items():
            if not is_plain_path(path):
                raise Refused(
                    _("“%(name)s” cannot be a file's name. Rename the file and send it again.")
                    % {"name": path}
                )
            (target := arrival.unpacked / name / path).parent.mkdir(parents=True, exist_ok=True)
            with naming_damage(path), opener() as original, target.open("wb") as copy:
                shutil.copyfileobj(original, copy, 1 << 20)
    number = f"{arrival.fonds.code}-{timezone.localdate():%Y%m%d}-{arrival.pk}"
    return {"fonds": arrival.fonds, "number": number, "digest": write_checksums(arrival.unpacked)}


def describe_plain(arrival: Arrival, report: Report) -> dict[str, Any]:
    """The repository writes the cover itself, from what it counted. `signer` stays empty."""
    assert arrival.fonds and arrival.batch
    fonds, today = arrival.fonds, timezone.localdate()
    rows = arrival.batch.packages.exclude(package_json="").iterator(200)
    seen: Counter[tuple[int | None, str]] = Counter()
    volumes = set()
    for description in (row.package.description for row in rows):
        seen[description.year, description.category] += 1
        volumes.add(description.volume)
    year = next((year for (year, _category), _count in seen.most_common() if year), None)
    share = Share(
        label=carrier_label(fonds.code, Carrier.DISK, 1),
        batches=[],
        checksums=arrival.digest,
        records=len(report.records),
        bound_volumes=len(volumes - {""}),
        size=arrival.batch.size,
        categories=sorted({category for _year, category in seen if category}),
    )
    values: dict[str, Any] = {"fonds": fonds.code, "office": fonds.name, "region": fonds.region}
    cover = Cover(
        id=uuid4(),
        number=arrival.number,
        year=year or today.year,
        profile=report.profile,
        carrier="disk",
        built_on=today,
        volumes=[share],
        **values,
    )
    return {"year": year, "record_count": share.records, "cover_json": sign(cover).decode()}
