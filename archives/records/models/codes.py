"""Archival codes that are given out before their records are filed."""

from django.db import models

from archives.core.models.offices import Fonds


class CodeClaim(models.Model):
    """Only `archives.records.numbering` writes these rows. A code that was given back has no holder."""

    fonds = models.ForeignKey(Fonds, models.CASCADE, related_name="code_claims", db_index=False)
    code = models.CharField(max_length=200)
    holder = models.CharField(max_length=200, blank=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fonds", "code"], name="one_claim_a_code")]

    def __str__(self) -> str:
        return self.code
