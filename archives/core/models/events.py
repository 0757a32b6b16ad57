"""The log, and what ties the database to the store."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any

from django.db import models

GENESIS = "0" * 64


def canonical_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, sort_keys=True, separators=(",", ":"), default=str)


class Event(models.Model):
    """One link of the hash chain. It refers to things by value, so that it stands without other tables."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    kind = models.CharField(max_length=64, db_index=True)
    premis_type = models.CharField(max_length=64)
    outcome = models.CharField(max_length=16)
    actor = models.CharField(max_length=150)
    actor_name = models.CharField(max_length=150, blank=True)
    agent = models.CharField(max_length=200)  # the tool and its version
    fonds_uuid = models.UUIDField(null=True, db_index=True)
    record_uuid = models.UUIDField(null=True, db_index=True)
    code = models.CharField(max_length=200, blank=True)
    subject = models.CharField(max_length=200, blank=True, db_index=True)
    detail_json = models.TextField()  # text, because a JSON column may respell what was hashed
    previous = models.CharField(max_length=64)
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return f"{self.sequence} {self.kind}"

    @property
    def detail(self) -> dict[str, Any]:
        return json.loads(self.detail_json)

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> "Event":
        return cls(**content | {"at": datetime.fromisoformat(content["at"])})

    def content(self) -> dict[str, Any]:
        """What the digest covers."""
        return {
            "sequence": self.sequence,
            "at": self.at.astimezone(UTC).isoformat(timespec="microseconds"),
            "kind": self.kind,
            "premis_type": self.premis_type,
            "outcome": self.outcome,
            "actor": self.actor,
            "actor_name": self.actor_name,
            "agent": self.agent,
            "fonds_uuid": self.fonds_uuid,
            "record_uuid": self.record_uuid,
            "code": self.code,
            "subject": self.subject,
            "detail_json": self.detail_json,
            "previous": self.previous,
        }

    def computed_digest(self) -> str:
        return hashlib.sha256(canonical_json(self.content()).encode()).hexdigest()


class WaitingEvent(models.Model):
    """A reader's event that came during a writer's turn, and is not yet in the chain."""

    content = models.TextField()
    sequence = models.PositiveBigIntegerField(null=True)
    digest = models.CharField(max_length=64, blank=True)

    written_by_readers = True
    backed_up = False  # a backup begins with a turn, which links them

    def __str__(self) -> str:
        return self.content


class Checkpoint(models.Model):
    """A stretch of the log that the store holds too, under a signature."""

    first = models.PositiveBigIntegerField(unique=True)
    last = models.PositiveBigIntegerField(primary_key=True)
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"{self.first}–{self.last}"


class StoreCommit(models.Model):
    """Committed with the rows that a change to the store belongs to: after a crash, that change stands."""

    change = models.CharField(max_length=64, primary_key=True)

    def __str__(self) -> str:
        return self.change


class ObjectHead(models.Model):
    """The list of the store's objects, committed with each change, which spares a walk through the store."""

    id = models.TextField(primary_key=True)
    version = models.PositiveIntegerField()

    backed_up = False  # read from the store again when it is missed

    def __str__(self) -> str:
        return self.id
