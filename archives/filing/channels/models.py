from django.db import models

from archives.records.models import Batch


class Submission(models.Model):
    """What a program announced of a batch, so that a repeated or resumed request finds the same batch."""

    batch = models.OneToOneField(Batch, models.CASCADE, related_name="submission")
    key = models.CharField(max_length=64, unique=True)  # a digest of the sender and its idempotency key
    fingerprint = models.CharField(max_length=64)  # of what was asked for under that key
    # Of the one file of a resumable upload.
    size = models.PositiveBigIntegerField(null=True)
    sha256 = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return str(self.batch)
