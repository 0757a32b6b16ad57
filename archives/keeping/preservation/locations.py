"""Storage locations, the copy policy and the register of carriers."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core import vault
from archives.core.models import KEEPERS, Role, User
from archives.core.refusals import Refused
from archives.core.store import Storage
from archives.core.store.places import mount_point_of, normal_address, overlap, storage_at
from archives.core.transactions import exclusive
from archives.core.workflow import require_role
from archives.keeping.preservation import events
from archives.keeping.preservation.backup.sets import BackupSet, has_rot
from archives.keeping.preservation.models import (
    Carrier,
    CarrierState,
    Copy,
    CopyPolicy,
    Location,
    LocationKind,
    Outcome,
    SampleCheck,
)
from archives.records.documents import RecordState


def require_apart(address: str) -> None:
    """A place inside another would be lost with it, or be taken for its stray files."""
    home = settings.LANTAI_HOME
    for own in (str(home), str((home / "store").resolve()), vault.store_address()):
        if overlap(address, own):
            message = _("%(folder)s overlaps with Lantai's own data in %(home)s. Choose a folder elsewhere.")
            raise Refused(message % {"folder": address, "home": own})
    for other in Location.objects.filter(retired=False).exclude(path=address):
        if overlap(address, other.path):
            message = _("%(folder)s overlaps with the backup in %(other)s. Choose a folder elsewhere.")
            raise Refused(message % {"folder": address, "other": other.path})


@contextmanager
def writing_to(address: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = _("Lantai cannot write to %(folder)s (%(reason)s). Check the disk and its rights.")
        raise Refused(message % {"folder": address, "reason": error.strerror}) from error


def storage_root_in(typed: str) -> Storage:
    """The storage root of a backup set or of a LANTAI_HOME, or the folder itself if it is one."""
    address = normal_address(typed)
    for root in map(storage_at, (f"{address}/store", address)):
        if root.exists("ocfl_layout.json"):
            return root
    raise Refused(_("%(folder)s holds neither a backup nor a store.") % {"folder": address})


def location_at(
    typed: Path | str, actor: User | None, *, name: str = "", kind: str = "", daily: bool | None = None
) -> Location:
    """The location whose backup set is in this folder or bucket; an empty one becomes a new location."""
    require_role(actor, None, Role.ADMIN)
    folder = normal_address(str(typed))
    require_apart(folder)
    target, installation = BackupSet(folder), vault.keyring().fingerprint
    label = target.label()
    with writing_to(folder):
        in_use = not label and not target.is_blank()
    if in_use or Path(folder).is_file():
        message = _("%(folder)s is neither empty nor a Lantai backup. Choose an empty or a new folder.")
        raise Refused(message % {"folder": folder})
    away = Location.objects.filter(path=folder, retired=False).exclude(mount_point="").last()
    if away and not label and not os.path.ismount(away.mount_point):
        message = _("No disk is mounted at %(mount)s, where “%(name)s” was. Mount it and try again.")
        raise Refused(message % {"mount": away.mount_point, "name": away.name})
    if label and label.get("installation") != installation:
        message = _("%(folder)s holds the backup of another installation. Choose an empty or a new folder.")
        raise Refused(message % {"folder": folder})
    with exclusive():
        location = Location.objects.filter(uuid=label["uuid"]).first() if "uuid" in label else None
        before = model_to_dict(location) if location else None
        if location is None:
            location = Location(name=Path(folder).name[:200], kind=LocationKind.ONLINE)
            for field in label.keys() & {"uuid", "name", "kind"}:
                setattr(location, field, label[field])
        location.name, location.kind = name[:200] or location.name, kind or location.kind
        location.path, location.retired, location.mount_point = folder, False, mount_point_of(folder)
        location.daily = location.daily if daily is None else daily
        if model_to_dict(location) != before:
            with writing_to(folder):
                target.claim(location, installation)
            save_location(location, actor)
    return location


def save_location(location: Location, actor: User | None) -> None:
    require_role(actor, None, Role.ADMIN)
    with exclusive():
        location.save()
        detail = model_to_dict(location, ["name", "kind", "path", "daily", "retired"])
        events.LOCATION_SAVED.write(actor, subject=f"location:{location.uuid}", detail=detail)


def save_policy(policy: CopyPolicy, actor: User | None) -> None:
    require_role(actor, None, Role.ADMIN)
    with exclusive():
        policy.save()
        events.POLICY_SAVED.write(actor, detail=model_to_dict(policy, exclude=["id"]))


def save_carrier(carrier: Carrier, actor: User | None) -> None:
    require_role(actor, None, Role.ADMIN, *KEEPERS)
    with exclusive():
        if Carrier.objects.filter(label=carrier.label).exclude(pk=carrier.pk).exists():
            raise Refused(_("Another carrier already has the number %(label)s.") % {"label": carrier.label})
        carrier.save()
        if carrier.location:
            _complete_register(carrier.location, carrier.made_on)
        detail = model_to_dict(carrier, exclude=["id"]) | {"location": str(carrier.location or "")}
        events.CARRIER_SAVED.write(actor, subject=f"carrier:{carrier.uuid}", detail=detail)


def _complete_register(location: Location, written_on: date) -> None:
    """A carrier is registered after it is written, so the backups since then that name none get it."""
    for backup in location.backups.filter(started_at__date__gte=written_on, set_then__carriers=[]):
        backup.set_then["carriers"] = location.described()["carriers"]
        backup.save(update_fields=["set_then"])


def undestroyed_copies() -> QuerySet[Copy]:
    """Copies that still hold the content of a destroyed record."""
    return Copy.objects.filter(record__state=RecordState.DESTROYED, tombstone=False, location__retired=False)


@dataclass(frozen=True)
class Requirement:
    kind: LocationKind
    wanted: int
    current: int

    @property
    def is_met(self) -> bool:
        return self.current >= self.wanted


def shortcoming(location: Location) -> str:
    """Why a set does not count towards the copy policy; empty if it does."""
    last = location.backups.filter(outcome__in=[Outcome.SOUND, Outcome.DAMAGED]).first()
    if last is None or location.backed_up_at is None:
        return _("Not backed up yet")
    carriers = set(location.carriers.values_list("state", flat=True))
    samples = SampleCheck.objects.filter(location=location, concluded_at__gt=location.backed_up_at)
    too_old = timezone.now() - timedelta(CopyPolicy.current().days)
    reasons = (
        (location.retired, _("Withdrawn")),
        (CarrierState.FAULTY in carriers, _("A carrier is faulty")),
        (carriers == {CarrierState.RETIRED}, _("All its carriers are withdrawn")),
        (last.outcome != Outcome.SOUND, _("Holds damaged records")),
        (has_rot(location) or samples.filter(passed=False).exists(), _("Failed a sample check")),
        (last.drill_passed is False, _("Drill failed")),
        (location.backed_up_at < too_old, _("The backup is out of date")),
    )
    return next((reason for applies, reason in reasons if applies), "")


def requirements() -> list[Requirement]:
    policy = CopyPolicy.current()
    kinds = [
        location.kind for location in Location.objects.filter(retired=False) if not shortcoming(location)
    ]
    return [Requirement(kind, getattr(policy, kind), kinds.count(kind)) for kind in LocationKind]
