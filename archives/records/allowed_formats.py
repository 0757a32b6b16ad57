"""Which file formats a fonds takes for each kind of component."""

from django.utils.translation import gettext as _

from archives.core import offices
from archives.core.models import Fonds, User
from archives.core.refusals import Refused
from archives.core.transactions import exclusive
from archives.records.categories import scheme_of
from infopack.checks.files import DEFAULT_FORMATS
from infopack.formats.catalogue import FORMATS, Family
from infopack.model import ComponentRole

OPTION = "allowed_formats"
CHOOSABLE = [name for name, entry in FORMATS.items() if entry.family not in (Family.PROGRAM, Family.UNKNOWN)]


def allowed_for(fonds: Fonds, role: ComponentRole) -> list[str]:
    allowed = (fonds.options.get(OPTION) or {}).get(role, DEFAULT_FORMATS[role])
    return [name for name in CHOOSABLE if name in allowed]


def allowed_in_prefiled(fonds: Fonds) -> dict[ComponentRole, list[str]]:
    """Pre-filing has held each main file to its category's formats; a package does not mark that file."""
    mains = (ComponentRole.FINAL, ComponentRole.RECEIVED, ComponentRole.ATTACHMENT)
    asked = sorted({name for category in scheme_of(fonds) for name in category.formats})
    return {
        role: [*dict.fromkeys(allowed_for(fonds, role) + asked * (role in mains))] for role in ComponentRole
    }


def allow(fonds: Fonds, role: ComponentRole, formats: list[str] | None, actor: User | None) -> None:
    """None goes back to the default."""
    if formats == []:
        raise Refused(_("Choose at least one format, or go back to the default list."))
    with exclusive():
        fonds.refresh_from_db()
        chosen = (fonds.options.get(OPTION) or {}) | {role.value: formats}
        offices.update_fonds(
            fonds, actor, options={OPTION: {key: names for key, names in chosen.items() if names}}
        )
