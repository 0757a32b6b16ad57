"""The backlog of outside timestamps. Its rows index the records' `timestamp_pending` annotation."""

from django.db import models

from archives.records.models import Record


class AwaitedTimestamp(models.Model):
    record = models.OneToOneField(Record, models.CASCADE, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return str(self.record)


class AuthorityStatus(models.Model):
    """At most one row: how the last try at the outside authority went."""

    tried_at = models.DateTimeField()
    failures = models.PositiveIntegerField(default=0)  # in a row
    problem = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.problem
