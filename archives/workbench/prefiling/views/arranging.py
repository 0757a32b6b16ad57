"""The officer's forms."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Role
from archives.core.refusals import Refused
from archives.records import numbering
from archives.schedules.filed_under import ItemFinder
from archives.schedules.in_force import is_shorter, items_in_force
from archives.workbench.prefiling import arranging, events, forms
from archives.workbench.prefiling.models import Dispatch
from archives.workbench.prefiling.views.base import TITLE, InFonds, OfDocument, url_in
from pagekit.downloads import download_response
from pagekit.pages import ConfirmPage, Crumbs, Facts, FormPage
from pagekit.rules import for_roles


@for_roles(Role.OFFICER)
class Arrange(OfDocument, FormPage):
    title = _("Confirm item and retention")
    template_name = "schedules/confirm_item.html"
    form_class = forms.ArrangeForm
    submit_label = _("Confirm")

    def get_initial(self) -> dict[str, Any]:
        document = self.document
        initial = {
            name: getattr(document, name) for name in ("retention", "classification", "volume", "position")
        }
        proposed = self.suggestions[0].item.number if self.suggestions and not document.retention else ""
        item = arranging.current_item(document, ItemFinder(document.fonds))
        if item and not is_shorter(arranging.retention_under(item), document.retention):
            initial["retention"] = ""  # “as the item says”, so that it follows another item
        return initial | {"item": item.number if item else proposed}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"items": items_in_force(self.document.fonds)}

    def adapt_form(self, form: Any) -> None:
        used = numbering.parts_in_use(self.document.fonds, self.document.category)
        for name in {"classification", "volume"} - used:
            del form.fields[name]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(suggestions=self.suggestions, **kwargs)

    def perform(self, form: Any) -> None:
        arranging.classify([self.document], self.user, anew=True, **form.cleaned_data)


@for_roles(Role.OFFICER)
class Return(OfDocument, FormPage):
    title = submit_label = _("Return to the clerk")
    form_class = forms.ReasonsForm

    def perform(self, form: Any) -> None:
        arranging.return_to_clerk([self.document], self.user, form.cleaned_data["reasons"])


@for_roles(Role.OFFICER)
class Export(ConfirmPage):
    title = _("Exported packages")
    submit_label = _("Download the packages and their manifest")
    intro = _("When the other system has answered, select the documents in the list and record the outcome.")
    repeatable = True

    @cached_property
    def made(self) -> Dispatch:
        kept = self.user.fonds_with(Role.OFFICER)
        return get_object_or_404(Dispatch, uuid=self.kwargs["uuid"], exported=True, fonds__in=kept)

    def get_breadcrumbs(self) -> Crumbs:
        return [(TITLE, url_in(self.made.fonds, "list"))]

    def get_facts(self) -> Facts:
        return [(_("Batch number"), self.made.number), (_("Packages"), self.made.documents.count())]

    def perform(self, form: Any) -> Any:
        made = self.made
        if not made.archive.exists() or made.documents.exclude(record_uuid=None).exists():
            raise Refused(_("This export is no longer kept. Record it as never handed in, and export again."))
        events.DOWNLOADED.write(self.user, fonds=made.fonds, detail={"batch": made.number})
        return download_response(made.archive, f"{made.fonds.code}-{made.number}.zip")


@for_roles(*KEEPERS)
class Patterns(InFonds, FormPage):
    roles = KEEPERS
    title = _("Code patterns")
    intro = _("Lantai numbers by these. A change applies to codes given from now on.")
    success_message = _("The patterns are saved.")
    template_name = "prefiling/patterns.html"
    form_class = forms.PatternsForm

    def get_breadcrumbs(self) -> Crumbs:
        return [(_("Categories and fields"), reverse("categories:scheme", args=[self.fonds.uuid]))]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"fonds": self.fonds, "year": timezone.localdate().year}

    def perform(self, form: Any) -> None:
        numbering.set_patterns(self.fonds, form.cleaned_data, self.user)
