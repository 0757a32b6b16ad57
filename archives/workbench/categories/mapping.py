"""Moving the columns that imported records have kept into the fields of their category."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archives.core.models import KEEPERS, Fonds, User
from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.records.categories import category_of, scheme_of
from archives.records.documents import decode_document
from archives.records.gate import Action
from archives.records.holds import standing_holds
from archives.records.large_changes import large_change, require_unchanged
from archives.records.models import HoldKind, Record
from archives.records.revisions import Draft
from archives.workbench.categories import events
from infopack.categories import Category, Field
from infopack.model import Description, ExtraField
from infopack.progress import Progress, unwatched
from infopack.schemes import RESERVED_NAMES
from infopack.text import InputError
from pagekit.display import as_text

_EXAMPLES = 20
Targets = Mapping[str, str]  # the key of a field, by the key of a kept column


def records_in(fonds: Fonds, code: str, user: User | None) -> QuerySet[Record]:
    """With those of the subdivisions that the scheme does not have. An empty code is no category."""
    records = fonds.records.visible_to(user, Action.MANAGE) if user else fonds.records.kept()
    for below in (one.code for one in scheme_of(fonds) if one.code.startswith(f"{code}·")):
        records = records.exclude(Q(category=below) | Q(category__startswith=f"{below}·"))
    return records.filter(Q(category=code) | Q(category__startswith=f"{code}·"))


def descriptions_of(records: QuerySet[Record]) -> Iterator[tuple[int, Description]]:
    for pk, document in records.values_list("pk", "document_json").iterator(500):
        yield pk, decode_document(document).description


def misfits(records: QuerySet[Record], category: Category) -> list[int]:
    """The records with a value that its field, as it is today, would not take."""
    if len(category.own_fields) == len(category.fields):
        records = records.filter(document_json__contains='"extra":')
    return [pk for pk, description in descriptions_of(records) if category.misfits(description)]


@dataclass
class KeptColumn:
    label: str
    example: str
    records: int = 0


def kept_columns(records: QuerySet[Record], category: Category, *, assigning: bool) -> dict[str, KeptColumn]:
    """What records hold beside the fields. While `assigning` the category, they have no fields yet."""
    columns: dict[str, KeptColumn] = {}
    own = set() if assigning else {one.key for one in category.own_fields}
    for _pk, description in descriptions_of(records.filter(document_json__contains='"extra":')):
        for key, one in {one.key: one for one in category.labelled(description.extra) if one.value}.items():
            if key not in own and key not in RESERVED_NAMES:
                columns.setdefault(key, KeptColumn(one.label or key, one.value[:40])).records += 1
    return columns


@dataclass
class Preview:
    changed: list[int] = field(default_factory=list)
    moved: Counter[str] = field(default_factory=Counter)
    staying: Counter[str] = field(default_factory=Counter)
    examples: list[tuple[str, str, str, str]] = field(default_factory=list)  # code, field, old, new
    problems: list[tuple[str, str]] = field(default_factory=list)  # code, reason


def preview(records: QuerySet[Record], category: Category, targets: Targets) -> Preview:
    seen = Preview()
    frozen = set(standing_holds().filter(kind=HoldKind.TRANSFER).values_list("record", flat=True))
    for pk, description in descriptions_of(records.filter(document_json__contains='"extra":')):
        moved = False
        for kept, target, value, problem in _move(description, category, targets):
            if problem := _("The record is in a transfer.") if pk in frozen else problem:
                seen.staying[kept.key] += 1
                if len(seen.problems) < _EXAMPLES:
                    seen.problems.append((description.code, problem))
                continue
            moved = True
            seen.moved[kept.key] += 1
            if seen.moved[kept.key] <= 3:
                seen.examples.append((description.code, target.label, kept.value, value))
        if moved:
            seen.changed.append(pk)
    return seen


def map_columns(
    fonds: Fonds,
    actor: User | None,
    code: str,
    targets: Targets,
    *,
    assigning: bool = False,
    progress: Progress = unwatched,
) -> int:
    """Returns how many records changed. With `assigning`, they are those without a category, and get it."""
    require_role(actor, fonds, *KEEPERS)
    fonds.refresh_from_db()
    category = category_of(fonds, code)
    if not set(targets.values()) <= {one.key for one in category.fields}:
        raise Refused(_("A field has been removed meanwhile. Choose the fields again."))

    def edit(_record: Record, draft: Draft) -> bool:
        """The log, which outlasts a destruction, gets no value: the earlier version has them."""
        description = draft.document.description
        moves = _move(description, category, targets)
        changes = {kept.key: [kept.key, target.label] for kept, target, _value, stays in moves if not stays}
        description.category = description.category or code
        draft.detail["changes"] = changes
        return bool(changes)

    records = records_in(fonds, "" if assigning else code, actor)
    with large_change(actor) as change:
        wanted = preview(records, category, targets).changed
        count = change.revise(wanted, events.COLUMNS_MAPPED, edit, progress=progress)
        with change.turn():
            require_unchanged(category, category_of(Fonds.objects.get(pk=fonds.pk), code))
    return count


def _move(
    description: Description, category: Category, targets: Targets
) -> Iterator[tuple[ExtraField, Field, str, str]]:
    """Changes the description. Yields each value, its field, and its normal form or why it stays."""
    fields = {one.key: one for one in category.fields}
    for kept, shown in list(zip(description.extra, category.labelled(description.extra), strict=True)):
        if not (kept.value and (target := fields.get(targets.get(kept.key, "")))):
            continue
        is_there = kept.key == target.key and not target.stands_for
        try:
            value = _value_for(target, shown, "" if is_there else target.value_in(description))
        except (InputError, Refused) as problem:
            yield kept, target, "", as_text(problem)
            continue
        description.extra = [one for one in description.extra if one is not kept]
        target.put(description, value)
        if target.stands_for == "date" and not description.year:  # without a year, a retention never ends
            description.year = int(value[:4])
        yield kept, target, value, ""


def _value_for(target: Field, kept: ExtraField, held: str) -> str:
    if kept.personal and not target.personal:
        raise Refused(_("The value is personal, and “%(field)s” is not.") % {"field": target.label})
    if not (value := target.read(kept.value)) or held not in ("", value):
        message = _("“%(field)s” holds “%(held)s” already, not “%(found)s”.")
        raise Refused(message % {"field": target.label, "held": held[:40], "found": kept.value[:40]})
    if target.stands_for == "date" and value > timezone.localdate().isoformat():
        raise Refused(_("The date %(date)s has not come yet. Check it.") % {"date": value})
    return value
