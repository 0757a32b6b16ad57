from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.records.gate import Action
from archives.records.models import Record
from archives.workbench.catalogues import finding_aids
from archives.workbench.catalogues.forms import FindingAidForm
from archives.workbench.catalogues.models import CatalogueImport, ImportState
from pagekit.bulk import BulkAction
from pagekit.downloads import download_response
from pagekit.registry import Duty, Link, NavItem, Section, duties, navigation, record_list_actions

navigation.append(NavItem(Section.HOLDINGS, _("Catalogue import and export"), "catalogues:list", order=70))


@duties.provider(order=15)
def unconfirmed_imports(request: Any) -> Iterator[Duty]:
    ready = CatalogueImport.objects.filter(state=ImportState.READY).defer("preview")
    for upload in ready.filter(fonds__in=request.user.fonds_with(*KEEPERS)):
        link = Link(_("Open it"), upload.get_absolute_url())
        yield Duty(_("A catalogue was read: confirm its import, or drop it"), "due", upload.name, link)


def _print(request: Any, rows: QuerySet[Record], answers: dict[str, Any]) -> Any:
    records = Record.objects.visible_to(request.user, Action.MANAGE).filter(pk__in=rows.values("pk"))
    pdf = finding_aids.print_finding_aid(records, actor=request.user, **answers)
    return download_response(pdf, f"{finding_aids.TITLES[answers['kind']]}.pdf")


@record_list_actions.provider(order=60)
def printing(request: Any) -> Iterator[BulkAction]:
    if request.user.has_role(*KEEPERS):
        yield BulkAction("print", _("Print catalogue or box"), _print, form=FindingAidForm, repeatable=True)
