"""Fonds and their departments."""

from typing import Any
from uuid import uuid4

from django.db import models
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from infopack.regions import REGIONS, RegionalRules
from pagekit.display import as_text

Region: Any = models.TextChoices(  # type: ignore[call-overload]
    "Region", {key.upper(): (key, lazy(as_text, str)(rules.name)) for key, rules in REGIONS.items()}
)


def region_choices() -> list[tuple[str, str]]:
    """A function, so that a new region needs no migration."""
    return list(Region.choices)


class Seat(models.TextChoices):
    """Who keeps a fonds here. One installation can hold an office's fonds and the repository's copy."""

    OFFICE = "office", _("Records office")
    REPOSITORY = "repository", _("Repository")


class Fonds(models.Model):
    ALIASES = "department_aliases"

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    code = models.CharField(_("fonds number"), max_length=32)
    name = models.CharField(_("name of the office"), max_length=200)
    region = models.CharField(_("region"), max_length=16, choices=region_choices, default=Region.ZHEJIANG)
    seat = models.CharField(max_length=16, choices=Seat, default=Seat.OFFICE)
    # One key a feature, such as `allowed_formats`. Changed through `offices.update_fonds`.
    options = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["code", "seat"]
        constraints = [models.UniqueConstraint(fields=["code", "seat"], name="one_fonds_a_code_and_seat")]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    def name_with_seat(self) -> str:
        """For a list that may hold both an office's fonds and the repository's of the same name."""
        return str(self) if self.seat == Seat.OFFICE else f"{self} · {self.get_seat_display()}"

    @property
    def rules(self) -> RegionalRules:
        return REGIONS[self.region]

    @property
    def object_id(self) -> str:
        return f"urn:lantai:fonds:{self.uuid}"

    @property
    def department_aliases(self) -> dict[str, str]:
        """A department's code, by each other text that records have for it."""
        return dict(self.options.get(self.ALIASES, {}))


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
