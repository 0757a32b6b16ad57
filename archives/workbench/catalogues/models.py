"""An import through the browser, from upload over preview to its end."""

from pathlib import Path
from uuid import uuid4

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds


class ImportState(models.TextChoices):
    READING = "reading", _("Being read")
    READY = "ready", _("Ready to import")
    FAULTY = "faulty", _("Has faulty rows")
    IMPORTING = "importing", _("Being imported")
    IMPORTED = "imported", _("Imported")
    DROPPED = "dropped", _("Not imported")


class CatalogueImport(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="+")
    name = models.TextField()
    scans = models.TextField(blank=True)  # the path of a folder or a ZIP
    volumes_name = models.TextField(blank=True, default="")  # of a second file, with the volumes
    category = models.TextField(blank=True, default="")
    state = models.CharField(max_length=16, choices=ImportState, default=ImportState.READING)
    preview = models.JSONField(default=dict)
    uploaded_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catalogues:import", args=[self.uuid])

    @property
    def folder(self) -> Path:
        return Path(settings.LANTAI_HOME, "imports", str(self.uuid))
