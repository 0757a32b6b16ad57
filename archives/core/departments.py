"""Finding a department by whatever names it, and setting a stray one right.

A record keeps the 机构 that it came with. The fonds' aliases say which department each other spelling means.
"""

from collections.abc import Iterable
from typing import Any

from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from archives.core import events, offices
from archives.core.models import KEEPERS, Department, Fonds, User
from archives.core.refusals import Refused
from archives.core.transactions import Transaction, exclusive
from archives.core.workflow import require_role


def find_department(fonds: Fonds, text: str) -> Department | None:
    """By its code, an alias, or a name that no other has."""
    for code in (text, fonds.department_aliases.get(text), offices.normalise_fonds_code(text)):
        if found := fonds.departments.filter(code=code).first():
            return found
    named = list(fonds.departments.filter(name="".join(text.split()))[:2]) if text.strip() else []
    return named[0] if len(named) == 1 else None


def recognise(fonds: Fonds, texts: Iterable[str], actor: User | None) -> None:
    """Call it before records that name these departments are indexed, lest a name become a second one."""
    found = {text: find_department(fonds, text) for text in {text[:100] for text in texts} - {""}}
    aliases = {text: each.code for text, each in found.items() if each and each.code != text}
    if aliases.items() - fonds.department_aliases.items():
        with exclusive():
            fonds.refresh_from_db()
            offices.update_fonds(fonds, actor, options={Fonds.ALIASES: aliases | fonds.department_aliases})


def correct_code(department: Department, typed: str, actor: User | None) -> None:
    """Archival codes that were given stay as they are."""
    with exclusive() as transaction:
        fonds, old = _afresh(department, actor), department.code
        aliases = {text: code for text, code in fonds.department_aliases.items() if code != old}
        own = fonds.department_aliases.keys() - aliases.keys()
        fonds.options[Fonds.ALIASES] = aliases
        department.code, department.name = offices.new_department_code(fonds, typed), department.name or old
        department.save()
        _redirect(transaction, fonds, {old, *own}, department.code, actor, [old, department.code])


def merge(department: Department, into: Department, actor: User | None) -> None:
    with exclusive() as transaction:
        fonds, old = _afresh(department, actor), department.code
        if not fonds.departments.exclude(pk=department.pk).filter(pk=into.pk).exists():
            raise Refused(_("Choose another department to merge it into."))
        if department.membership_set.exists():
            raise Refused(
                _("People have roles in %(name)s. Ask the administrator to move them first.")
                % {"name": department}
            )
        link: Any
        for link in Department._meta.get_fields(include_hidden=True):
            if link.one_to_many:
                rows = link.related_model._base_manager.filter(**{link.field.name: department})
                rows.update(**{link.field.name: into})
        department.delete()
        own = {text for text, code in fonds.department_aliases.items() if code == old}
        _redirect(transaction, fonds, {old, *own}, into.code, actor, [old, into.code])


def remove(department: Department, actor: User | None) -> None:
    with exclusive() as transaction:
        fonds, old = _afresh(department, actor), department.code
        try:
            department.delete()
        except ProtectedError as error:
            message = _("Records, documents or people belong to %(name)s. Merge it into another instead.")
            raise Refused(message % {"name": department}) from error
        fonds.options[Fonds.ALIASES] = {
            t: code for t, code in fonds.department_aliases.items() if code != old
        }
        _redirect(transaction, fonds, set(), "", actor, [old, ""])


def _afresh(department: Department, actor: User | None) -> Fonds:
    require_role(actor, department.fonds, *KEEPERS)
    if not Department.objects.filter(pk=department.pk, code=department.code).exists():
        raise Refused(_("That department was changed meanwhile. Open the page again."))
    return Fonds.objects.get(pk=department.fonds_id)


def _redirect(
    transaction: Transaction, fonds: Fonds, texts: set[str], code: str, actor: User | None, change: list[str]
) -> None:
    fonds.options[Fonds.ALIASES] = fonds.department_aliases | dict.fromkeys(sorted(texts - {code}), code)
    fonds.save()
    events.FONDS_CHANGED.write(actor, fonds=fonds, detail={"changes": {"department": change}})
    offices.StoredFonds.store(transaction, fonds, actor, "fonds settings")
