"""The clerk's forms."""

from datetime import datetime
from typing import Any

from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.workbench.prefiling import entering, forms
from archives.workbench.prefiling.components import slots_of
from archives.workbench.prefiling.models import STAFF, Document
from archives.workbench.prefiling.views.base import TITLE, InFonds, OfDocument, url_in
from infopack.model import Direction, ProcessStep
from pagekit.display import Label
from pagekit.pages import ConfirmPage, Crumbs, Facts, FormPage
from pagekit.rules import for_roles

# Offered as the user types. They are filed as they stand, so they are not translated.
_USUAL_STEPS: dict[str, tuple[str, ...]] = {
    Direction.OUTGOING: ("起草", "审核", "会签", "签发", "复核", "登记", "印制", "核发"),
    Direction.INCOMING: ("签收", "登记", "初审", "拟办", "批办", "承办", "传阅", "答复"),
}


@for_roles(*STAFF)
class NewDocument(InFonds, FormPage):
    title = _("Enter a document")
    form_class = forms.NewDocumentForm
    versioned = False
    submit_label = _("Continue")
    form_arguments = ["fonds", "user"]

    def get_breadcrumbs(self) -> Crumbs:
        return [(TITLE, url_in(self.fonds, "list"))]

    def get_initial(self) -> dict[str, Any]:
        last = self.fonds.prefiled.filter(entered_by=self.user)
        return dict(last.values("direction", "category", "department").first() or {})

    def perform(self, form: Any) -> str:
        file = form.cleaned_data.pop("file")
        document = Document(fonds=self.fonds, **form.cleaned_data)
        uploads = [(file.name, file.chunks())] if file else []
        entering.enter(document, self.user, slots_of(document)[0], uploads)
        return reverse("prefiling:details", args=[document.uuid])


@for_roles(*STAFF)
class Details(OfDocument, FormPage):
    title = _("The document's details")
    form_class = forms.DetailsForm

    def get_initial(self) -> dict[str, Any]:
        document = self.document
        initial = {name: getattr(document, name) for name in self.form_class.base_fields}
        return initial | ({"year": None} if document.date and document.date.year == document.year else {})

    def get_form_kwargs(self) -> dict[str, Any]:
        about = {"fonds": self.document.fonds, "user": self.user, "document": self.document}
        return super().get_form_kwargs() | about

    def adapt_form(self, form: Any) -> None:
        for name in form.fields.keys() & self.document.proposed:
            form.fields[name].help_text = _("Proposed from the file's text. Check it.")

    def perform(self, form: Any) -> str | None:
        """Another category has other fields, which are asked for next."""
        entering.describe(self.document, self.user, form.cleaned_data)
        return self.request.path if "category" in form.changed_data and self.document.kind.fields else None


@for_roles(*STAFF)
class Process(OfDocument, FormPage):
    title = _("Handling process")
    template_name = "prefiling/process.html"
    form_class: Any = forms.ProcessForm
    intro = _("Copy each step from the handling sheet. Empty a row to remove it; save to get more rows.")

    def get_initial(self) -> Any:
        return [step | {"time": datetime.fromisoformat(step["time"])} for step in self.document.process]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(usual_steps=_USUAL_STEPS.get(self.document.direction), **kwargs)

    def form_valid(self, form: Any) -> Any:
        """A set of forms has no error summary for a refusal, which therefore gets its own page."""
        rows = (row for row in form.cleaned_data if row)
        steps = [ProcessStep(**row | {"time": row["time"].isoformat()[:19]}) for row in rows]
        entering.set_process(self.document, self.user, steps)
        return redirect(self.document)


@for_roles(*STAFF)
class Excuse(OfDocument, FormPage):
    form_class = forms.ExcuseForm

    def get_title(self) -> Label:
        return _("No file for: %(component)s") % {
            "component": self.slot(self.request.GET.get("component")).label
        }

    def perform(self, form: Any) -> None:
        slot = self.slot(self.request.GET.get("component"))
        entering.excuse(self.document, self.user, slot, **form.cleaned_data)


@for_roles(*STAFF)
class Delete(OfDocument, ConfirmPage):
    title = submit_label = _("Delete the document")
    warning = _("Its details and files are removed. This cannot be undone.")
    success_message = _("The document is deleted.")
    danger = True

    def get_facts(self) -> Facts:
        return [(_("Title"), str(self.document)), (_("Archival code"), self.document.code)]

    def perform(self, form: Any) -> str:
        entering.delete(self.document, self.user)
        return url_in(self.document.fonds, "list")
