"""Fonds and their departments."""

from uuid import uuid4

from django.db import models
from django.utils.translation import gettext_lazy as _


class Region(models.TextChoices):
    ZHEJIANG = "zhejiang", _("Zhejiang")
    JIANGXI = "jiangxi", _("Jiangxi")
    SHENZHEN = "shenzhen", _("Shenzhen")


class Seat(models.TextChoices):
    """Who keeps a fonds here. One installation can hold an office's fonds and the repository's copy."""

    OFFICE = "office", _("Records office")
    REPOSITORY = "repository", _("Repository")


class Fonds(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    code = models.CharField(_("fonds number"), max_length=32)
    name = models.CharField(_("name of the office"), max_length=200)
    region = models.CharField(_("region"), max_length=16, choices=Region, default=Region.ZHEJIANG)
    seat = models.CharField(max_length=16, choices=Seat, default=Seat.OFFICE)
    # One key a feature, such as `allowed_formats`. Changed through `offices.update_fonds`.
    options = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["code", "seat"]
        constraints = [models.UniqueConstraint(fields=["code", "seat"], name="one_fonds_a_code_and_seat")]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    @property
    def object_id(self) -> str:
        return f"urn:lantai:fonds:{self.uuid}"


class Department(models.Model):
    """A 机构 or 问题, known by its part of the archival code."""

    fonds = models.ForeignKey(Fonds, models.PROTECT, related_name="departments")
    code = models.CharField(_("code"), max_length=100)
    name = models.CharField(_("name"), max_length=200, blank=True)

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["fonds", "code"], name="one_department_a_code")]

    def __str__(self) -> str:
        return self.name or self.code
