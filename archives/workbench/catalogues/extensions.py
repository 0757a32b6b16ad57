from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.records.gate import Action
from archives.records.models import Record
from archives.workbench.catalogues import finding_aids
from archives.workbench.catalogues.forms import FindingAidForm
from pagekit.bulk import BulkAction
from pagekit.downloads import download_response
from pagekit.registry import NavItem, Section, navigation, record_list_actions

navigation.append(NavItem(Section.HOLDINGS, _("Catalogue import and export"), "catalogues:list", order=70))


def _print(request: Any, rows: QuerySet[Record], answers: dict[str, Any]) -> Any:
    records = Record.objects.visible_to(request.user, Action.MANAGE).filter(pk__in=rows.values("pk"))
    pdf = finding_aids.print_finding_aid(records, actor=request.user, **answers)
    return download_response(pdf, f"{finding_aids.TITLES[answers['kind']]}.pdf")


@record_list_actions.provider(order=60)
def printing(request: Any) -> Iterator[BulkAction]:
    if request.user.has_role(*KEEPERS):
        yield BulkAction("print", _("Print catalogue or box"), _print, form=FindingAidForm, repeatable=True)
