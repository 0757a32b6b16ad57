"""What would keep a transfer from being built or accepted, found before anything is written."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import msgspec
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from archives.core.refusals import Refused
from archives.core.workflow import require_role
from archives.models import Record, RecordFile, RecordState, Role, User
from archives.records.indexing import CHUNK
from archives.records.large_changes import large_change
from archives.records.revisions import Draft, revise
from archives.workbench.mending.corrections import CORRECTABLE
from infopack import ocr
from infopack.converting import can_convert
from infopack.dates import parse_date
from infopack.model import Description, ExtraField, Package
from infopack.profiles import get_profile
from infopack.profiles.base import VOLUME_FIELD, Need
from pagekit.display import as_text
from pagekit.registry import Link
from transfers import events
from transfers.models import Transfer
from transfers.office import scope, volumes
from transfers.office.departments import department_numbers
from transfers.office.packing import outline

_NAMED = 20
_ATTRIBUTES = {field.name: field.type for field in msgspec.structs.fields(Description)}


@dataclass(frozen=True)
class Obstacle:
    record: Record
    message: str
    blocks: bool
    mend: Link | None  # none if building sees to it


def obstacles(transfer: Transfer) -> Iterator[Obstacle]:
    profile, numbers = get_profile(transfer.profile), department_numbers(transfer.fonds)
    codes: dict[str, str] = {}
    in_part = volumes.in_part(transfer)
    described = set()
    for record in transfer.records.select_related("volume").iterator(CHUNK):
        package = outline(record, transfer.fonds, profile, numbers)
        bound = {file.sha256 for file in profile.scans_to_bind(package)}
        if counts := in_part.pop(record.volume_id or 0, None):
            yield _split(transfer, record, *counts)
        for need in profile.needs(package):
            if need.field == VOLUME_FIELD and record.volume_id:  # said once a volume
                if record.volume_id in described:
                    continue
                described.add(record.volume_id)
            if need.convert in bound:
                continue
            if name := _convertible(package, need):
                message = _("“%(name)s” will be converted to PDF, and the original will travel too.")
                yield Obstacle(record, message % {"name": name}, False, None)
            else:
                yield Obstacle(record, as_text(need.message), need.blocks, _mend(transfer, record, need))
        code = package.description.code
        if codes.setdefault(code, record.code) != record.code:
            message = _(
                "It would get the code %(code)s, as %(other)s does. Change the department numbers, or "
                "take one of them out."
            )
            link = Link(_("Department numbers"), reverse("transfers:settings", args=[transfer.fonds.uuid]))
            yield Obstacle(record, message % {"code": code, "other": codes[code]}, True, link)
        if record.state == RecordState.TRANSFERRED:
            link = Link(_("Records in it"), reverse("transfers:records", args=[transfer.uuid]))
            yield Obstacle(
                record, _("The repository has accepted it with another transfer. Take it out."), True, link
            )
        if record.has_gap:
            link = Link(_("Supply the component"), reverse("upkeep:supply", args=[record.uuid]))
            yield Obstacle(
                record, _("It was filed with a gap, which the repository may not accept."), False, link
            )


def _split(transfer: Transfer, record: Record, whole: int, going: int) -> Obstacle:
    message = _(
        "The volume %(volume)s has %(whole)d items, of which this transfer takes %(going)d. Add the others, "
        "or its papers will say that the volume is not whole."
    ) % {"volume": record.volume, "whole": whole, "going": going}
    link = Link(_("See and add them"), reverse("transfers:left_behind", args=[transfer.uuid]))
    return Obstacle(record, message, False, link)


def without_text(transfer: Transfer) -> int:
    """How many records have scans whose text the profile wants, and this server cannot read."""
    if not get_profile(transfer.profile).carries_paper or ocr.is_installed():
        return 0
    pictures = RecordFile.objects.scanned_pages().exclude(format__in=("pdf", "ofd"))
    return transfer.records.filter(pk__in=pictures.values("record")).count()


def refuse_if_unready(transfer: Transfer) -> None:
    if not transfer.records.exists():
        raise Refused(_("The transfer has no records."))
    lines = [f"{found.record.code}: {found.message}" for found in obstacles(transfer) if found.blocks]
    if lines:
        heading = _("Mend these first (%(count)d in all):") % {"count": len(lines)}
        raise Refused("\n".join([heading, *lines[:_NAMED]]))


def left_behind(transfer: Transfer) -> QuerySet[Record]:
    """The year's records that are due but not in it. Jiangxi wants all categories of a year together."""
    fonds = transfer.fonds
    of_year = scope.electronic_records(fonds).filter(year=transfer.year)
    belonging = Q(pk__in=of_year) | Q(pk__in=volumes.companions(transfer, transfer.records))
    due = fonds.records.filter(belonging).exclude(transfer_items__transfer=transfer)
    retentions = {*scope.retentions_that_go(fonds), *scope.retentions_that_go(fonds, transfer.profile)}
    return due if transfer.backup else due.filter(retention__in=retentions)


def why_left_behind(transfer: Transfer, record: Record) -> str:
    categories = get_profile(transfer.profile).categories
    if categories and not record.category:
        return _("It has no category. Set one, and it can go.")
    if categories and categories.isdisjoint([record.category, record.category.partition("·")[0]]):
        message = _("This structure does not carry the category %(category)s. Send it in another.")
        return message % {"category": record.category}
    if not transfer.backup and record.retention not in scope.retentions_that_go(
        transfer.fonds, transfer.profile
    ):
        return _("This structure's repository does not usually take that retention.")
    return _("It was taken out, or filed after the transfer was drafted.")


def name_left_behind(transfer: Transfer) -> list[str]:
    """The first few, each with its reason."""
    return [
        f"{record.code}: {why_left_behind(transfer, record)}" for record in left_behind(transfer)[:_NAMED]
    ]


def set_category(transfer: Transfer, records: QuerySet[Record], actor: User | None, category: str) -> None:
    """For those that have none. A category that is there is part of the record's code, and stays."""
    require_role(actor, transfer.fonds, Role.OFFICER)
    lacking = list(records.filter(fonds=transfer.fonds, category="").values_list("pk", flat=True))
    if not lacking:
        raise Refused(_("These records have a category already."))

    def supply(record: Record, draft: Draft) -> None:
        draft.document.description.category = record.document.description.category or category
        draft.detail["supplied"] = {"category": draft.document.description.category}

    with large_change(actor) as change:
        change.revise(lacking, events.SUPPLIED, supply, transfer.number)
        change.commit()


def missing_fields(transfer: Transfer, record: Record) -> dict[str, Need]:
    profile = get_profile(transfer.profile)
    package = outline(record, transfer.fonds, profile, department_numbers(transfer.fonds))
    return {need.field: need for need in profile.needs(package) if _can_be_supplied(need.field)}


def supply_fields(transfer: Transfer, record: Record, actor: User | None, values: Mapping[str, str]) -> None:
    """What the profile asks for becomes part of the record, as a new version of it."""
    require_role(actor, record.fonds, Role.OFFICER)
    needs = missing_fields(transfer, record)
    given = {name: value.strip() for name, value in values.items() if name in needs and value.strip()}
    if not given:
        raise Refused(_("Fill in at least one field."))
    with revise(record, events.SUPPLIED, actor, transfer.number) as draft:
        description = draft.document.description
        for name, value in given.items():
            if name in _ATTRIBUTES:
                setattr(description, name, parse_date(value) if name.endswith("_at") else value)
            else:
                others = [extra for extra in description.extra if extra.key != name]
                description.extra = [*others, ExtraField(key=name, value=value, label=needs[name].label)]
        draft.detail["supplied"] = given


def _can_be_supplied(name: str) -> bool:
    """What has a page of its own for corrections goes through that page's rules. A code is never changed."""
    return (
        bool(name)
        and name not in (*CORRECTABLE, "code", "fonds", VOLUME_FIELD)
        and _ATTRIBUTES.get(name, str) is str
    )


def _convertible(package: Package, need: Need) -> str:
    """The name of the file that the need is for, if this server can make a PDF of it."""
    files = (file for file in package.files if file.sha256 == need.convert)
    return next((file.name for file in files if file.facts and can_convert(file.facts.format)), "")


def _mend(transfer: Transfer, record: Record, need: Need) -> Link:
    if need.field == VOLUME_FIELD and record.volume:
        return Link(_("Correct the metadata"), reverse("volumes:correct", args=[record.volume.uuid]))
    if need.field in CORRECTABLE:
        return Link(_("Correct the metadata"), reverse("upkeep:correct", args=[record.uuid]))
    if _can_be_supplied(need.field):
        return Link(_("Fill it in"), reverse("transfers:supply", args=[transfer.uuid, record.uuid]))
    return Link(_("Open the record"), record.get_absolute_url())
