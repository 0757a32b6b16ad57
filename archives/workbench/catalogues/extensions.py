from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.workbench.catalogues.models import CatalogueImport, ImportState
from pagekit.registry import Duty, Link, NavItem, Section, duties, navigation

navigation.append(NavItem(Section.HOLDINGS, _("Catalogue import and export"), "catalogues:list", order=70))


@duties.provider(order=15)
def unconfirmed_imports(request: Any) -> Iterator[Duty]:
    ready = CatalogueImport.objects.filter(state=ImportState.READY).defer("preview")
    for upload in ready.filter(fonds__in=request.user.fonds_with(*KEEPERS)):
        link = Link(_("Open it"), upload.get_absolute_url())
        yield Duty(_("A catalogue was read: confirm its import, or drop it"), "due", upload.name, link)
