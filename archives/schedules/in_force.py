"""What the rest of Lantai asks of a schedule: the items to file under, and what each demands."""

from dataclasses import dataclass
from datetime import date
from uuid import UUID

from archives.core.models import Fonds
from archives.schedules.models import Item, Schedule, State
from infopack.retention import expiry_date
from infopack.text import Text


@dataclass(frozen=True)
class FilingItem:
    """An item with a retention (or “not filed”), and all that it takes from the headings above it."""

    schedule: UUID
    version: str  # the version's label; it goes into `Description.schedule_version`
    number: str  # goes into `Description.schedule_item`
    text: str
    scope: str  # the headings' texts and its own
    retention: str  # empty if it is not filed
    filed: bool
    period: Text
    category: str
    class_name: str
    components: tuple[str, ...]  # the names of those it requires
    lineage: tuple[Item, ...]  # from the topmost heading down to the item itself

    def __str__(self) -> str:
        return f"{self.number} {self.scope}"


def schedule_in_force(fonds: Fonds) -> Schedule | None:
    return fonds.schedules.filter(state=State.IN_FORCE).first()


def items_in_force(fonds: Fonds) -> list[FilingItem]:
    """In order, without headings. Empty while the fonds has no schedule in force."""
    schedule = schedule_in_force(fonds)
    return filing_items(schedule) if schedule else []


def item_in_force(fonds: Fonds, number: str) -> FilingItem | None:
    return next((item for item in items_in_force(fonds) if item.number == number), None)


def filing_items(schedule: Schedule) -> list[FilingItem]:
    return [_filing_item(schedule, lineage) for lineage in lineages(schedule) if not lineage[-1].is_heading]


def lineages(schedule: Schedule) -> list[tuple[Item, ...]]:
    """Each item, after those above it."""
    items = {item.number: item for item in schedule.items.all()}
    return [(*(items[n] for n in item.ancestor_numbers if n in items), item) for item in items.values()]


def scope_of(lineage: tuple[Item, ...]) -> str:
    return " / ".join(item.text for item in lineage)


def is_shorter(retention: str, than: str) -> bool:
    """False if either is empty. 长期 counts as 50 years and 短期 as 15, as it does for expiry."""
    ends = [expiry_date(2000, code) or date.max for code in (retention, than)]
    return bool(retention and than) and ends[0] < ends[1]


def _filing_item(schedule: Schedule, lineage: tuple[Item, ...]) -> FilingItem:
    item = lineage[-1]
    return FilingItem(
        schedule=schedule.uuid,
        version=schedule.label,
        number=item.number,
        text=item.text,
        scope=scope_of(lineage),
        retention=item.retention,
        filed=item.filed,
        period=item.period,
        category=next((above.category for above in reversed(lineage) if above.category), ""),
        class_name=next((above.class_name for above in reversed(lineage) if above.class_name), ""),
        components=tuple(dict.fromkeys(name for above in lineage for name in above.components)),
        lineage=lineage,
    )
