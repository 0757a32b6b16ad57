"""Volumes (案卷) and groups of photographs. Only `archives.records.volumes` writes these rows."""

from typing import Any, Self
from uuid import uuid4

import msgspec
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models.offices import Fonds
from archives.records import gate
from archives.records.documents import RecordState
from archives.records.models.records import Record
from infopack.codes import sort_key
from infopack.model import VolumeDescription

VOLUME_PREFIX = "urn:lantai:volume:"


class VolumeQuerySet(models.QuerySet["Volume"]):
    def visible_to(self, user: Any, action: gate.Action = gate.Action.FIND) -> Self:
        """A keeper has all of her fonds' volumes; anyone else those in which the gate gives them an item."""
        kept = gate.record_condition(user, gate.Action.MANAGE)
        return self.filter(kept | models.Q(pk__in=Record.objects.visible_to(user, action).values("volume")))

    def destroyed(self) -> Self:
        """Those of whose items only tombstones are left."""
        gone = Record.objects.filter(state=RecordState.DESTROYED).values("volume")
        kept = Record.objects.kept().filter(volume=models.OuterRef("pk"))
        return self.filter(~models.Exists(kept), pk__in=gone)


class Volume(models.Model):
    """An item names its volume by the code. Dates and counts follow from the items that a user may see."""

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="volumes")
    described = models.JSONField()  # a `VolumeDescription`, which the columns below repeat for lists
    revisions = models.JSONField(default=list)  # as a record's
    code = models.CharField(_("archival code"), max_length=200)
    sort_key = models.CharField(max_length=200)
    title = models.TextField(_("title"), blank=True)
    category = models.CharField(_("category"), max_length=32, blank=True)
    year = models.PositiveSmallIntegerField(_("year"), null=True)
    retention = models.CharField(_("retention"), max_length=8, blank=True)

    objects = VolumeQuerySet.as_manager()

    class Meta:
        ordering = ["sort_key", "pk"]
        constraints = [models.UniqueConstraint(fields=["fonds", "code"], name="one_volume_a_code")]

    def __str__(self) -> str:
        return self.code

    def save(self, *args: Any, **kwargs: Any) -> None:
        description = self.description
        for name in ("code", "title", "category", "year", "retention"):
            setattr(self, name, getattr(description, name))
        self.sort_key = sort_key(self.code)
        kwargs["update_fields"] = None  # the columns change with the description
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("volumes:volume", args=[self.uuid])

    @property
    def object_id(self) -> str:
        return f"{VOLUME_PREFIX}{self.uuid}"

    @property
    def description(self) -> VolumeDescription:
        return msgspec.convert(self.described, VolumeDescription)
