"""The audit of all online data, and the sample check of an offline copy."""

from datetime import date
from typing import Any
from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds, User
from archives.keeping.preservation.models.copies import Location, years_after
from archives.keeping.preservation.models.runs import Run
from archives.records.models import Record


class Audit(Run):
    repair = models.BooleanField(default=False)
    scheduled = models.BooleanField(default=False)
    cursor = models.TextField(blank=True)  # the folder of the last object that is done
    objects_done = models.PositiveBigIntegerField(default=0)
    files = models.PositiveBigIntegerField(default=0)
    events = models.PositiveBigIntegerField(default=0)
    signers = models.JSONField(default=list)  # stretches of the log: first, last, fingerprint, current

    def __str__(self) -> str:
        return f"{timezone.localtime(self.started_at):%Y-%m-%d %H:%M}"

    def get_absolute_url(self) -> str:
        return reverse("preservation:audit", args=[self.uuid])

    @property
    def key_notes(self) -> list[str]:
        """Nothing, unless part of the log was signed by keys that were given up as lost."""
        words = {
            True: _("Log entries %(first)d to %(last)d are signed by the present keys, %(fingerprint)s."),
            False: _(
                "Log entries %(first)d to %(last)d match the signature of keys that were given up as lost, "
                "%(fingerprint)s. Compare this fingerprint with a receipt of that time."
            ),
        }
        lost = not all(signer["current"] for signer in self.signers)
        return [words[signer["current"]] % signer for signer in self.signers] if lost else []


class FindingKind(models.TextChoices):
    CHANGED = "changed", _("The file was changed")
    MISSING = "missing", _("The file is missing")
    UNREADABLE = "unreadable", _("The file cannot be read")
    STRAY = "stray", _("The file does not belong here")
    OBJECT_MISSING = "object_missing", _("All files, or their inventory, are missing or damaged")
    OBJECT_DIFFERS = "object_differs", _("The store does not hold the version that was logged")
    ROW_DIFFERS = "row_differs", _("The catalogue differs from the store")
    ROW_MISSING = "row_missing", _("In the store, but not in the catalogue")
    LOG_EDITED = "log_edited", _("Log entries were edited")
    LOG_DELETED = "log_deleted", _("Log entries were deleted")
    LOG_CUT_OFF = "log_cut_off", _("The end of the log was cut off")
    LOG_UNSIGNED = "log_unsigned", _("The log's signed copy is missing or not valid")


class Finding(models.Model):
    audit = models.ForeignKey(Audit, models.CASCADE, related_name="findings")
    kind = models.CharField(max_length=16, choices=FindingKind)
    object_id = models.TextField(blank=True)
    record_uuid = models.UUIDField(null=True, db_index=True)
    fonds_uuid = models.UUIDField(null=True)
    code = models.TextField(blank=True)
    where = models.TextField()  # a path below the store, the columns of a row, or a range of log entries
    expected = models.TextField(blank=True)
    found = models.TextField(blank=True)
    repaired = models.BooleanField(default=False)

    class Meta:
        ordering = ["repaired", "pk"]

    def __str__(self) -> str:
        return " ".join(filter(None, [self.code, f"{self.get_kind_display()}:", self.where]))

    @property
    def place(self) -> str:
        """`where`, without the object's folder if the archival code tells it."""
        return self.where.split("/", 3)[-1] if self.code else self.where

    @property
    def remedy(self) -> str:
        return str(_("repaired") if self.repaired else _("not repaired"))


class SampleCheck(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="+")
    location = models.ForeignKey(Location, models.PROTECT, related_name="+")
    seed = models.CharField(max_length=64)
    percent = models.PositiveSmallIntegerField()
    population = models.PositiveIntegerField()
    size = models.PositiveIntegerField()
    drawn_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    drawn_at = models.DateTimeField(default=timezone.now)
    verified_at = models.DateTimeField(null=True)
    concluded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    concluded_at = models.DateTimeField(null=True)
    passed = models.BooleanField(null=True)
    conclusion = models.TextField(blank=True)
    set_then = models.JSONField(default=dict)  # `Location.described()` when the sample was drawn

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.fonds.code} {timezone.localtime(self.drawn_at):%Y-%m-%d}"

    def get_absolute_url(self) -> str:
        return reverse("preservation:sample", args=[self.uuid])

    @property
    def share(self) -> str:
        return f"{100 * self.size / self.population:.1f}"

    @property
    def next_due(self) -> date:
        """Of a concluded check. One that failed is to be repeated at once."""
        return years_after(timezone.localdate(self.concluded_at), 2 if self.passed else 0)

    @property
    def verdict(self) -> str:
        words = {True: _("Up to standard"), False: _("Not up to standard"), None: _("Not concluded yet")}
        return str(words[self.passed])

    def about(self, **detail: Any) -> dict[str, Any]:
        """For an event."""
        detail["location"] = self.location.name
        return {"fonds": self.fonds, "subject": f"sample:{self.uuid}", "detail": detail}


class SampleItem(models.Model):
    class Result(models.TextChoices):
        PENDING = "pending", _("Not checked yet")
        SOUND = "sound", _("Digests match")
        OUTDATED = "outdated", _("Digests match, but an earlier version")
        ABSENT = "absent", _("Not in this copy")
        DAMAGED = "damaged", _("Damaged")

    sample = models.ForeignKey(SampleCheck, models.CASCADE, related_name="items")
    record = models.ForeignKey(Record, models.CASCADE, related_name="+")
    result = models.CharField(max_length=16, choices=Result, default=Result.PENDING)
    version = models.PositiveIntegerField(null=True)  # of the record when it was drawn

    def __str__(self) -> str:
        return f"{self.record}: {self.get_result_display()}"
