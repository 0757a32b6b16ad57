"""How the office runs approvals: chains, deputies and the register of use."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from access.applications import authority, chains, forms, printing
from access.applications.models import Delegation, Stage, UseMode
from access.applications.views.applying import FondsFormPage
from archives.models import KEEPERS, Level, Role
from pagekit.downloads import download_response
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.pages import Page
from pagekit.registry import Link
from pagekit.rules import for_roles

APPROVALS = (_("Approvals"), reverse_lazy("applications:inbox"))


@for_roles(*KEEPERS)
class Chains(Page, TemplateView):
    template_name = "applications/chains.html"
    title = _("Approval chains")
    subtitle = _(
        "An application passes the steps of every rule that fits one of its records, each step by another "
        "person. The built-in last rule applies only where no other does."
    )
    actions = [Link(_("Add a rule"), reverse_lazy("applications:rule"), primary=True)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        labels = {
            "level": dict(Level.choices),
            "requester": dict(forms.REQUESTERS),
            "mode": dict(UseMode.choices),
        }
        tables = [
            (
                fonds,
                [
                    rule
                    | {
                        "conditions": [labels[name].get(rule[name], _("Any")) for name in chains.CONDITIONS],
                        "chain": " → ".join(str(Stage(stage).label) for stage in rule["stages"]),
                    }
                    for rule in chains.rules_of(fonds)
                ],
            )
            for fonds in self.user.fonds_with(*KEEPERS)
        ]
        return super().get_context_data(tables=tables, **kwargs)


@for_roles(*KEEPERS)
class EditRule(FondsFormPage):
    title = _("Rule of approval")
    breadcrumbs = [(_("Approval chains"), reverse_lazy("applications:chains"))]
    intro = _("It replaces a rule with the same conditions. Applications under way keep their chain.")
    form_class = forms.RuleForm

    def get_shown_state(self) -> object:
        return [chains.rules_of(fonds) for fonds in self.user.fonds_with(*KEEPERS)]

    def get_initial(self) -> dict[str, Any]:
        asked = self.request.GET
        initial: dict[str, Any] = {name: asked.get(name, "") for name in chains.CONDITIONS}
        if (
            fonds := self.user.fonds_with(*KEEPERS)
            .filter(code=asked.get("fonds", "").replace("\0", ""))
            .first()
        ):
            initial["fonds"] = fonds.pk
        return initial | {"stages": asked.getlist("stages")}

    def perform(self, form: Any) -> None:
        chains.set_rule(actor=self.user, **form.cleaned_data)


def _end(request: Any, rows: QuerySet[Delegation], answers: dict[str, Any]) -> None:
    for delegation in rows:
        authority.end_delegation(delegation, request.user)


@for_roles(*authority.INSIDERS)
class Delegations(ListPage):
    title = _("Deputies")
    breadcrumbs = [APPROVALS]
    columns = [
        Column(_("Absent approver"), "approver"),
        Column(_("Deputy"), "deputy"),
        Column(_("First day"), "first_day", style="nowrap"),
        Column(_("Last day"), "last_day", style="nowrap"),
        Column(_("Fonds"), "fonds"),
    ]
    bulk_actions = [BulkAction("end", _("End the delegation"), _end)]
    export_formats = ()
    empty_hint = _("While you are away, a deputy can decide in your name.")

    def get_actions(self) -> list[Link]:
        link = Link(_("Name a deputy"), reverse_lazy("applications:delegate"), primary=True)
        return [link] if self.user.has_role(Role.APPROVER) else []

    def get_queryset(self) -> QuerySet[Delegation]:
        return authority.delegations_of(self.user)


@for_roles(Role.APPROVER)
class Delegate(FondsFormPage):
    title = _("Name a deputy")
    breadcrumbs = [APPROVALS, (_("Deputies"), reverse_lazy("applications:delegations"))]
    intro = _("While you are away, a deputy can decide in your name.")
    form_class = forms.DelegationForm
    roles = (Role.APPROVER,)

    def adapt_form(self, form: Any) -> None:
        form.fields["deputy"].queryset = authority.possible_deputies(self.user)

    def perform(self, form: Any) -> None:
        authority.delegate(self.user, **form.cleaned_data)


@for_roles(*KEEPERS)
class Register(FondsFormPage):
    title = submit_label = _("Print the register of use")
    breadcrumbs = [APPROVALS]
    intro = _("It lists each record whose use was approved on these days.")
    form_class = forms.RegisterForm
    repeatable = True

    def perform(self, form: Any) -> Any:
        return download_response(
            printing.register_of_use(user=self.user, **form.cleaned_data), "利用登记表.pdf"
        )
