"""The search index. All of it is derived from the catalogue and the store."""

from collections import defaultdict
from typing import Any

import msgspec
from django.db import models

from archives.core.models import Fonds
from archives.records.models import Record, RecordFile
from infopack.ocr import Sheet


class Origin(models.IntegerChoices):
    ENTRY = 0  # the catalogue entry, masked
    PERSONAL = 1  # the entry unmasked, where that differs
    FILE = 2


class Passage(models.Model):
    record = models.ForeignKey(Record, models.CASCADE, related_name="+")
    fonds = models.ForeignKey(Fonds, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False)
    # Not by cascade: a passage's tokens must leave the index with it.
    file = models.ForeignKey(
        RecordFile, models.DO_NOTHING, null=True, related_name="+", db_constraint=False, db_index=False
    )
    origin = models.SmallIntegerField(choices=Origin)
    folded = models.TextField()
    text = models.TextField()

    backed_up = False

    def __str__(self) -> str:
        return f"passage {self.pk}"


class TokensField(models.TextField):
    pass


@TokensField.register_lookup
class MayHold(models.Lookup):
    """Has one token of each group. Whether they stand together, only the passage's text can tell."""

    lookup_name = "may_hold"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        query = " AND ".join('("' + '" OR "'.join(group) + '")' for group in self.rhs)
        return f"{compiler.compile(self.lhs)[0]} MATCH %s", [query]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        query = " & ".join("('" + "' | '".join(group) + "')" for group in self.rhs)
        # As a subquery the planner cannot see how common the tokens are, and never forgoes the index.
        return f"{compiler.compile(self.lhs)[0]} @@ (SELECT %s::tsquery)", [query]


class PassageTokens(models.Model):
    """An FTS5 table or a table of tsvectors, under the column names that FTS5 dictates."""

    passage = models.OneToOneField(
        Passage, models.DO_NOTHING, primary_key=True, db_column="rowid", related_name="indexed"
    )
    tokens = TokensField(db_column="search_tokens")

    class Meta:
        managed = False
        db_table = "search_tokens"

    def __str__(self) -> str:
        return f"tokens {self.pk}"


class Extraction(models.Model):
    """A file whose text is, or is to be, in the index. The pending ones are the queue."""

    file = models.OneToOneField(RecordFile, models.CASCADE, primary_key=True, related_name="+")
    pending = models.BooleanField(default=True)
    failure = models.TextField(blank=True)
    recognised = models.BooleanField(default=False, db_default=False)  # it has no scanned page left to read

    backed_up = False

    class Meta:
        indexes = [
            models.Index(fields=["file"], condition=models.Q(pending=True), name="text_pending"),
            models.Index(fields=["file"], condition=models.Q(recognised=False), name="text_unrecognised"),
        ]

    def __str__(self) -> str:
        return f"text of file {self.pk}"


class RecognisedPage(models.Model):
    """What was read on a scanned page. It took seconds, so it outlasts a new index."""

    file = models.ForeignKey(RecordFile, models.CASCADE, related_name="+", db_index=False)
    index = models.PositiveIntegerField()  # from 0
    sheet_json = models.TextField(blank=True)  # empty if the page could not be read

    backed_up = False

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "index"], name="one_reading_a_page")]

    def __str__(self) -> str:
        return f"page {self.index + 1} of file {self.file_id}"

    @property
    def sheet(self) -> Sheet:
        return msgspec.json.decode(self.sheet_json, type=Sheet)


def sheets_of(files: Any) -> dict[int, dict[int, Sheet]]:
    """What has been recognised, by the file's id and the page's index, in the pages' order."""
    sheets: dict[int, dict[int, Sheet]] = defaultdict(dict)
    for page in RecognisedPage.objects.filter(file__in=files).exclude(sheet_json="").order_by("index"):
        sheets[page.file_id][page.index] = page.sheet
    return sheets


class FieldValue(models.Model):
    """What a record holds in a field of its category, in normal form, for filtering."""

    record = models.ForeignKey(Record, models.CASCADE, related_name="+")
    key = models.CharField(max_length=40, db_index=True)
    value = models.TextField()
    number = models.FloatField(null=True)
    personal = models.BooleanField()

    backed_up = False

    def __str__(self) -> str:
        return self.key


class PendingScrub(models.Model):
    """A record was destroyed, and the database's files may still hold traces of its tokens."""

    backed_up = False

    def __str__(self) -> str:
        return f"scrub {self.pk}"
