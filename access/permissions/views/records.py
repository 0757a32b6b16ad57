"""A keeper's pages about one record's access: its review, its audience, and a direct grant."""

from typing import Any

from django import forms as django_forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from access.permissions import explaining, forms, grants, levels
from archives.models import KEEPERS, Level
from archives.records.views.requests import kept_record
from pagekit.pages import Facts, FormPage, Page, in_route
from pagekit.registry import Link
from pagekit.rules import for_roles


class AboutRecord(Page):
    leads_back_to = "record"
    record = in_route(kept_record)

    def get_subtitle(self) -> Any:
        return self.record.title


@for_roles(*KEEPERS)
class Review(AboutRecord, FormPage):
    title = _("Review the access level")
    form_class = forms.ReviewForm
    submit_label = _("Record the review")
    success_message = _("The review is recorded.")

    def get_initial(self) -> dict[str, Any]:
        return {"level": self.record.level}

    def get_facts(self) -> Facts:
        return [
            (_("Marked 内部"), _("It cannot be opened, and outside requesters do not find it."))
        ] * self.record.marked_internal

    def adapt_form(self, form: Any) -> None:
        choices = [
            ("", _("Same as the record")),
            *Level.choices[:-1],
            (Level.RESTRICTED.value, _("Withheld")),
        ]
        for file in self.record.files.components():
            form.fields[f"file-{file.uuid}"] = django_forms.ChoiceField(
                label=file.name, choices=choices, initial=file.level, required=False
            )
        form.fields["reason"] = form.fields.pop("reason")

    def perform(self, form: Any) -> None:
        answers = form.cleaned_data
        files = self.record.files.components()
        components = {file.path: answers.get(f"file-{file.uuid}", file.level) for file in files}
        levels.review(
            [self.record], self.user, answers["reason"], level=answers["level"], components=components
        )


@for_roles(*KEEPERS)
class WhoCanSee(AboutRecord, TemplateView):
    template_name = "permissions/audience.html"
    title = _("Who can see this, and why")

    def get_actions(self) -> list[Link]:
        return [
            Link(_("Review the access level"), reverse("permissions:review", args=[self.record.uuid])),
            Link(_("Grant access"), reverse("permissions:grant", args=[self.record.uuid]), primary=True),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            record=self.record, audiences=explaining.audiences_of(self.record), **kwargs
        )


@for_roles(*KEEPERS)
class GrantAccess(AboutRecord, FormPage):
    title = submit_label = _("Grant access")
    form_class = forms.GrantForm
    success_message = _("Access is granted.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"keeper": self.user}

    def perform(self, form: Any) -> str:
        grants.grant_directly(self.user, records=[self.record], **form.cleaned_data)
        return reverse("permissions:audience", args=[self.record.uuid])
