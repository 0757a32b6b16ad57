"""Checking arriving records against the fields of their category."""

from collections.abc import Sequence

from archives.records.categories import category_of
from archives.records.models import Batch
from infopack.findings import Finding, Severity
from infopack.model import Package
from infopack.profiles import get_profile
from infopack.report import RecordResult


def warn_of_fields(batch: Batch, checked: Sequence[tuple[Package, RecordResult]]) -> None:
    """Only a warning: a sending system cannot know the scheme, and the record can be corrected here."""
    rule = get_profile(batch.profile).structure_rule
    for package, result in checked:
        if not result.classified:
            problems = category_of(batch.fonds, package.description.category).problems(package.description)
            result.findings += [
                Finding(rule, Severity.WARNING, package.name, one) for one in problems.values()
            ]
