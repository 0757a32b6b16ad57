from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from archives.models import Fonds, Role
from archives.records.views.requests import own_fonds
from archives.workbench.prefiling.views.base import InFonds
from oversight.declarations import declarations_of, declare
from oversight.inspection.report import inspect, print_report
from oversight.topics import statements
from pagekit.display import Tab
from pagekit.downloads import download_response
from pagekit.pages import Crumbs, Facts, FormPage
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Inspection report")


def _url(fonds: Fonds) -> str:
    return f"{reverse('oversight:inspection')}?fonds={fonds.uuid}"


@for_roles(Role.OFFICER)
class Inspection(InFonds, TemplateView):
    title = TITLE
    subtitle = _(
        "How the office stands, article by article. What the system cannot know, the office declares."
    )
    template_name = "oversight/inspection.html"
    roles = (Role.OFFICER,)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._download() if "pdf" in request.GET else super().get(request, *args, **kwargs)

    def _download(self) -> HttpResponseBase:
        pdf = print_report(self.fonds, self.user)
        return download_response(
            pdf, f"电子档案管理检查报告-{self.fonds.code}-{timezone.localdate():%Y%m%d}.pdf"
        )

    def get_actions(self) -> Sequence[Link]:
        return [Link(_("Download the PDF"), f"{_url(self.fonds)}&pdf=1", primary=True)]

    def get_tabs(self) -> Sequence[Tab]:
        tabs = [Tab(str(fonds), _url(fonds), fonds == self.fonds) for fonds in self.choices]
        return tabs if len(tabs) > 1 else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(report=inspect(self.fonds, self.user), **kwargs)


class DeclarationForm(forms.Form):
    text = forms.CharField(
        label=_("How the office knows"),
        help_text=_("Name the rule, report or check, with its number and date. Empty it to withdraw."),
        widget=forms.Textarea(attrs={"rows": 5}),
        max_length=500,
        required=False,
    )


@for_roles(Role.OFFICER)
class Declare(FormPage):
    title = _("Declaration by the office")
    intro = _("It is logged under your name, and the inspection report shows it as the office's own word.")
    form_class = DeclarationForm
    success_message = _("The declaration is recorded.")

    @cached_property
    def fonds(self) -> Fonds:
        if self.kwargs["topic"] not in statements():
            raise Http404
        return own_fonds(self.request, self.kwargs["uuid"], Role.OFFICER)

    def get_breadcrumbs(self) -> Crumbs:
        return [(TITLE, _url(self.fonds))]

    def get_initial(self) -> dict[str, Any]:
        standing = declarations_of(self.fonds).get(self.kwargs["topic"])
        return {"text": standing.text} if standing else {}

    def get_facts(self) -> Facts:
        return [(_("Fonds"), self.fonds), (_("The office declares"), statements()[self.kwargs["topic"]])]

    def perform(self, form: Any) -> None:
        declare(self.fonds, self.user, self.kwargs["topic"], form.cleaned_data["text"])
