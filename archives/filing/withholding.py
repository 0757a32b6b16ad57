"""A batch's report as one reader gets it: without what describes a record that the gate hides."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from msgspec.structs import replace

from archives.records.documents import Level, RecordState
from archives.records.models import Batch, BatchPackage, Record
from archives.records.models.records import RecordQuerySet
from infopack.findings import Finding
from infopack.report import RecordResult, Report
from infopack.text import Text

WITHHELD = "***"
_FINDING_WITHHELD = Text(
    "此件档案限制利用或已销毁，内容不予显示", "Not shown: the record is restricted or destroyed"
)


class Withholding:
    """Leaves the records in `hidden` out of whatever a batch tells of its packages."""

    def __init__(self, batch: Batch, hidden: QuerySet[Record]) -> None:
        self.batch, self._hidden = batch, hidden

    @classmethod
    def for_reader(cls, batch: Batch, user: Any) -> "Withholding":
        named = records_named_by(batch)
        return cls(batch, named.exclude(pk__in=named.visible_to(user).values("pk")))

    @classmethod
    def for_folder(cls, batch: Batch) -> "Withholding":
        """Nobody signs in to read a shared folder."""
        hidden = Q(level=Level.RESTRICTED) | Q(state=RecordState.DESTROYED)
        return cls(batch, records_named_by(batch).filter(hidden))

    def hides(self, row: BatchPackage) -> bool:
        return (row.record_uuid or row.code) in self._keys

    def result(self, row: BatchPackage) -> RecordResult:
        """Of a package that was not filed, the sender must still be able to read the faults."""
        result = row.result
        if not self.hides(row):
            return result
        if row.record_uuid:
            findings = [replace(one, where="", message=_FINDING_WITHHELD) for one in result.findings]
            return replace(result, name=result.code, title=WITHHELD, date="", findings=findings)
        findings = list(map(self.finding, result.findings))
        return replace(result, name=self.text(result.name), title=WITHHELD, date="", findings=findings)

    def text(self, text: str) -> str:
        """A file, and so a batch, may be named after the title."""
        return self._titles.sub(WITHHELD, text) if text and self._titles else text

    def finding(self, finding: Finding) -> Finding:
        message = Text(self.text(finding.message.zh), self.text(finding.message.en))
        return replace(finding, where=self.text(finding.where), message=message)

    def summary(self) -> Report | None:
        summary = self.batch.summary
        if summary:
            summary.findings = list(map(self.finding, summary.findings))
        if summary and summary.manifest:
            summary.manifest.note = self.text(summary.manifest.note)
            for field in summary.manifest.extra:
                field.value = self.text(field.value)
        return summary

    def report(self) -> Report | None:
        report = self.summary()
        if report:
            report.records = [self.result(row) for row in self.batch.packages.defer("package_json")]
        return report

    def retitle(self) -> Batch:
        """The batch, with its own texts struck in memory."""
        self.batch.name, self.batch.comment = self.text(self.batch.name), self.text(self.batch.comment)
        return self.batch

    def hidden_rows(self) -> Iterator[BatchPackage]:
        return filter(self.hides, self.batch.packages.defer("package_json") if self._keys else ())

    @cached_property
    def _keys(self) -> set[Any]:
        return {key for keys in self._hidden.values_list("uuid", "code", "identifier") for key in keys if key}

    @cached_property
    def _titles(self) -> re.Pattern[str] | None:
        if not self._keys:
            return None
        titles = {*self._hidden.values_list("title", flat=True)}
        titles |= {row.result.title for row in self.hidden_rows()}
        longest_first = sorted(titles - {"", WITHHELD}, key=len, reverse=True)
        return re.compile("|".join(map(re.escape, longest_first))) if longest_first else None


def records_named_by(batch: Batch) -> RecordQuerySet:
    """Those that it filed, and those that a package which it did not file became in another batch."""
    rows, held = batch.packages.order_by(), batch.fonds.records.order_by()
    if batch.filed_at:
        return Record.objects.order_by().filter(uuid__in=rows.values("record_uuid"))
    codes = rows.exclude(code="").values("code")
    by_code, by_identifier = (held.filter(**{f"{name}__in": codes}) for name in ("code", "identifier"))
    return Record.objects.order_by().filter(pk__in=by_code.values("pk").union(by_identifier.values("pk")))
