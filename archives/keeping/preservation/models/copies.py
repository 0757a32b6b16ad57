"""Where copies of the holdings are, and how many there should be."""

from datetime import date
from typing import Any, Self
from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from archives.keeping.preservation.models.runs import Run
from archives.records.models import Record


class LocationKind(models.TextChoices):
    ONLINE = "online", _("Online")
    NEARLINE = "nearline", _("Near-line")
    OFFLINE = "offline", _("Offline")
    OFFSITE = "offsite", _("Off-site")


class Location(models.Model):
    """A backup set. Its folder holds the uuid, so that disks that share a mount point are told apart."""

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("kind of storage"), max_length=16, choices=LocationKind)
    path = models.TextField(_("folder on the server"))
    mount_point = models.TextField(blank=True, db_default="")  # of the file system that the folder was on
    daily = models.BooleanField(_("back up every day while it is connected"), default=False)
    retired = models.BooleanField(_("no longer in use, and wiped"), default=False)
    backed_up_at = models.DateTimeField(_("last backup"), null=True)
    verified_at = models.DateTimeField(_("last read back in full"), null=True)

    class Meta:
        ordering = ["retired", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("preservation:location", args=[self.uuid])

    def described(self) -> dict[str, Any]:
        """The set and its readable carriers today, for papers that are printed later."""
        carriers = self.carriers.filter(state=CarrierState.SOUND).values("id", "label", "shelf")
        with translation.override("zh-hans"):
            return {"name": self.name, "kind_name": self.get_kind_display(), "carriers": list(carriers)}


class Copy(models.Model):
    location = models.ForeignKey(Location, models.CASCADE, related_name="copies")
    record = models.ForeignKey(Record, models.CASCADE, related_name="backup_copies", db_index=False)
    version = models.PositiveIntegerField()
    tombstone = models.BooleanField(default=False)
    sound = models.BooleanField(default=True)
    verified_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "location"], name="one_copy_a_location")]
        indexes = [models.Index(fields=["location"], condition=models.Q(sound=False), name="unsound_copies")]

    def __str__(self) -> str:
        return f"{self.record_id} {self.location}"


class Backup(Run):
    location = models.ForeignKey(Location, models.PROTECT, related_name="backups")
    incremental = models.BooleanField(default=False)
    read_back_all = models.BooleanField(default=True)
    copied_files = models.PositiveBigIntegerField(default=0)
    copied_size = models.PositiveBigIntegerField(default=0)
    problem = models.TextField(blank=True)
    set_then = models.JSONField(default=dict)  # `Location.described()` when it was made
    drilled_at = models.DateTimeField(null=True)  # of the latest drill; the log has them all
    drill_passed = models.BooleanField(null=True)

    def __str__(self) -> str:
        return f"{self.location} {self.started_at:%Y-%m-%d}"

    @property
    def method(self) -> str:
        return str(_("Incremental") if self.incremental else _("In full"))


class CopyPolicy(models.Model):
    """One row. The default is the two offline sets that the Zhejiang measures' article 20 asks for."""

    online = models.PositiveSmallIntegerField(_("online copies, besides the store"), default=0)
    nearline = models.PositiveSmallIntegerField(_("near-line copies"), default=0)
    offline = models.PositiveSmallIntegerField(_("offline copies"), default=2)
    offsite = models.PositiveSmallIntegerField(_("off-site copies"), default=0)
    days = models.PositiveSmallIntegerField(_("days after which a backup is out of date"), default=90)
    audit_days = models.PositiveSmallIntegerField(default=30)

    def __str__(self) -> str:
        return " ".join(f"{kind}={getattr(self, kind)}" for kind in LocationKind.values)

    @classmethod
    def current(cls) -> Self:
        return cls.objects.first() or cls(pk=1)


class CarrierKind(models.TextChoices):
    OPTICAL = "optical", _("Optical disc")
    DISK = "disk", _("Hard disk")
    TAPE = "tape", _("Tape")


class CarrierState(models.TextChoices):
    SOUND = "sound", _("Readable")
    FAULTY = "faulty", _("Faulty, to be replaced")
    RETIRED = "retired", _("Withdrawn")


class Carrier(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    label = models.CharField(_("carrier number"), max_length=100, unique=True)
    kind = models.CharField(_("kind of carrier"), max_length=16, choices=CarrierKind)
    location = models.ForeignKey(
        Location, models.PROTECT, null=True, blank=True, related_name="carriers", verbose_name=_("backup set")
    )
    shelf = models.CharField(_("shelf"), max_length=200)
    made_on = models.DateField(_("written on"))
    checked_on = models.DateField(_("last checked on"), null=True, blank=True)
    state = models.CharField(_("condition"), max_length=16, choices=CarrierState, default=CarrierState.SOUND)
    note = models.TextField(_("note"), blank=True)

    class Meta:
        ordering = ["label"]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("preservation:carrier", args=[self.uuid])

    @property
    def age(self) -> float:
        """In years."""
        return round((timezone.localdate() - self.made_on).days / 365.25, 1)

    @property
    def next_check(self) -> date | None:
        return None if self.state == CarrierState.RETIRED else years_after(self.checked_on or self.made_on, 2)

    @property
    def needs_attention(self) -> bool:
        return self.state == CarrierState.FAULTY or (self.next_check or date.max) <= timezone.localdate()


def years_after(day: date, years: int) -> date:
    return day.replace(year=day.year + years, day=28 if (day.month, day.day) == (2, 29) else day.day)
