"""Hides applicants and identity and phone numbers in metadata from those without the right to see them."""

import copy
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeVar

from msgspec.structs import fields, replace

from archives.core.models import KEEPERS
from archives.records import gate
from archives.records.categories import as_schemed
from archives.records.documents import RecordDocument
from archives.records.models import FileKind, Record
from infopack.model import ComponentRole, Description, ExtraField

_FEW_FILES = 500
HIDDEN = "******"
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {0x3000: " ", 0x2013: "-", 0x2014: "-"}
_NUMBER = re.compile(
    r"""
    (?:(?<!\d)|(?<=\+86)|(?<=\b86)|(?<=0086))
    (?: \d{6}[ -]?\d{8}[ -]?\d{3}[\dXx]             # identity card
      | [1-8]\d{7}[01]\d[0-3]\d{4}                  # identity card of 15 digits
      | 1\d\d(?:\d{8}|[ -]\d{4}[ -]?\d{4})          # mobile
      | (?:\(0\d{2,3}\)[ ]?|0\d{2,3}[ -]?)\d{3,4}[ ]?\d{4}  # with an area code
    )(?!\d)
    | (?:电话|手机|传真|联系方式|(?i:tel|phone))(?:号码?)?[为是:. ]*(?P<local>\d{7,8})(?!\d)
    """,
    re.VERBOSE | re.ASCII,
)
# What names a record rather than a person, and would only be spoilt.
_NEVER_MASKED = {"code", "identifier", "paper_code", "key"}
Part = TypeVar("Part")


def mask(text: str, names: Sequence[str] = ()) -> str:
    """Star out each number but for three characters, and each name but for one. The text keeps its length."""
    for name in names:
        text = text.replace(name, name[0].ljust(len(name), "*"))
    parts, done = [], 0
    for found in _NUMBER.finditer(text.translate(_NARROW)):
        start, end = found.span("local") if found["local"] else found.span()
        parts += [text[done : start + 3], "*" * (end - start - 3)]
        done = end
    return "".join([*parts, text[done:]])


def mask_fields(part: Part, names: Sequence[str] = ()) -> Part:
    """A masked copy of a description, a process step or a component; personal extra fields are hidden."""
    struct: Any = part
    if isinstance(struct, ExtraField) and struct.personal:
        return replace(struct, value=struct.value and HIDDEN)  # type: ignore[return-value]
    changes: dict[str, Any] = {}
    for field in fields(struct):
        value = getattr(struct, field.name)
        if type(value) is str and field.name not in _NEVER_MASKED:
            changes[field.name] = mask(value, names)
        elif field.name == "extra":
            changes["extra"] = [mask_fields(extra, names) for extra in value]
    return replace(struct, **changes)


class Masking:
    """Records as one user may see them. Make one a request: a list of any length costs two queries."""

    def __init__(self, user: Any) -> None:
        self.user = user

    @cached_property
    def _kept_fonds(self) -> set[int]:
        if not self.user.is_authenticated:
            return set()
        return set(self.user.fonds_with(*KEEPERS).values_list("pk", flat=True))

    @cached_property
    def _granted(self) -> set[int]:
        if not self.user.is_authenticated:
            return set()
        return set(
            Record.objects.filter(gate.granted_condition(self.user, shows_personal=True))
            .order_by()
            .values_list("pk", flat=True)
        )

    def shows_personal(self, record: Record) -> bool:
        return record.fonds_id in self._kept_fonds or record.pk in self._granted

    def text(self, record: Record, text: str) -> str:
        """Any text that belongs to the record, such as a file's name."""
        return text if self.shows_personal(record) else mask(text, record.personal_names.splitlines())

    def row(self, record: Record) -> Record:
        """A copy, for display only, with the title, author and document number masked."""
        if self.shows_personal(record):
            return record
        shown = copy.copy(record)
        for name in {"title", "author", "document_number"} - record.get_deferred_fields():
            setattr(shown, name, self.text(record, getattr(record, name)))
        return shown

    def description(self, record: Record) -> Description:
        """Its fields are named, and hidden, as the scheme has them today."""
        description = as_schemed(record.fonds, record.document.description)
        if self.shows_personal(record):
            return description
        return mask_fields(description, record.personal_names.splitlines())

    def document(self, record: Record) -> RecordDocument:
        """For one record's page. Others than keepers get no withheld component and nothing of the keeping.

        The process repeats the handling sheet, so they get it only if they may read that.
        """
        document = replace(record.document, description=self.description(record))
        if record.fonds_id in self._kept_fonds:
            return document
        files = record.files.visible_to(self.user, gate.Action.FIND)
        paths = [file.path for _kind, file, _component in document.kept_files()]
        if len(paths) <= _FEW_FILES:  # the page of a long scan shows its document without the pages
            files = files.filter(path__in=paths)
        found = set(files.values_list("path", flat=True))
        components = [
            component
            for component in document.components
            if (component.file.path in found if component.file else component.level != "restricted")
        ]
        process = document.process if self._reads_process(record) else []
        if not self.shows_personal(record):
            names = record.personal_names.splitlines()
            process = [mask_fields(step, names) for step in process]
            components = [
                replace(
                    mask_fields(one, names),
                    file=one.file and replace(one.file, name=mask(one.file.name, names)),
                )
                for one in components
            ]
        return replace(
            document,
            description=replace(document.description, page_number=""),  # a gap would tell of a hidden item
            process=process,
            components=components,
            derived=[replace(f, name=self.text(record, f.name)) for f in document.derived if f.path in found],
            superseded=[],
            received=[],
            evidence=[],
            revisions=[],
            annotations={},
            paper_location="",
        )

    def _reads_process(self, record: Record) -> bool:
        sheets = record.files.filter(kind=FileKind.COMPONENT, role=ComponentRole.HANDLING)
        return (
            Record.objects.visible_to(self.user, gate.Action.VIEW).filter(pk=record.pk).exists()
            and sheets.count() == sheets.visible_to(self.user).count()
        )
