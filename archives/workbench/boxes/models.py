"""Boxes. What is in one follows from the 盒号 that records and volumes carry; only its place is its own."""

from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Fonds
from archives.records.models import Record, Volume
from archives.records.models.records import RecordQuerySet
from infopack.codes import sort_key

BOX_PREFIX = "urn:lantai:box:"


class BoxQuerySet(models.QuerySet["Box"]):
    def visible_to(self, user: Any) -> Self:
        """Where paper stands is for keepers. A box that holds nothing is not shown."""
        filled = Placement.objects.values("box")
        return self.filter(fonds__in=user.fonds_with(*KEEPERS), pk__in=filled)

    def records(self) -> RecordQuerySet:
        """An item without a box of its own is in its volume's."""
        placed = Placement.objects.filter(box__in=self)
        with_volume = Q(volume__in=placed.values("volume"), placement=None)
        return Record.objects.kept().filter(Q(pk__in=placed.values("record")) | with_volume)


class Box(models.Model):
    uuid = models.UUIDField(unique=True)  # derived from the fonds, the series and the number
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="boxes")
    series = models.CharField(_("series"), max_length=200)  # how the codes in it begin; numbers run within it
    number = models.CharField(_("box number"), max_length=50)
    sort_key = models.CharField(max_length=200)
    room = models.CharField(_("storeroom"), max_length=50, blank=True)
    cabinet = models.CharField(_("cabinet"), max_length=50, blank=True)
    shelf = models.CharField(_("shelf level"), max_length=50, blank=True)

    objects = BoxQuerySet.as_manager()

    class Meta:
        ordering = ["sort_key", "pk"]

    def __str__(self) -> str:
        return gettext("%(series)s, box %(number)s") % {"series": self.series, "number": self.number}

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.sort_key = sort_key(f"{self.series}--{self.number}")
        kwargs["update_fields"] = None
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("boxes:box", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{BOX_PREFIX}{self.uuid}"

    @property
    def place(self) -> list[tuple[Any, str]]:
        return [(_("Storeroom"), self.room), (_("Cabinet"), self.cabinet), (_("Shelf level"), self.shelf)]


class Placement(models.Model):
    """An index of the 盒号 of records and volumes. Only `placing` writes these rows."""

    box = models.ForeignKey(Box, models.CASCADE, related_name="placements")
    record = models.OneToOneField(Record, models.CASCADE, null=True, related_name="placement")
    volume = models.OneToOneField(Volume, models.CASCADE, null=True, related_name="placement")

    def __str__(self) -> str:
        return f"{self.record or self.volume} · {self.box}"
