"""One page for each action on an application."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from access.applications import applying, basket, deciding, loans, serving, showing, states
from access.applications.authority import PARTIES
from access.applications.forms import RecordsField, TermsForm
from access.applications.models import Stage, UseMode
from access.applications.views.application import ACTION_LABELS, AboutApplication
from archives.core.refusals import NotAllowed, Refused
from pagekit.pages import ConfirmPage, Crumbs, Facts
from pagekit.registry import Link
from pagekit.rules import for_roles


@for_roles(*PARTIES)
class StepPage(AboutApplication, ConfirmPage):
    """The form carries the application's turn, so that nobody decides on a state they have not seen."""

    action: str
    operation: Callable[..., Any]
    comment_label: Any = _("Comment")
    comment_required = False

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            states.check(self.application, self.action, self.user)
        except NotAllowed:
            raise
        except Refused as refusal:
            messages.warning(request, str(refusal))
            return redirect(self.application)
        return super().dispatch(request, *args, **kwargs)

    def get_title(self) -> Any:
        return ACTION_LABELS[self.action]

    def get_breadcrumbs(self) -> Crumbs:
        label = _("Application %(number)s") % {"number": self.application.number}
        return [(label, self.application.get_absolute_url())]

    def get_facts(self) -> Facts:
        return self.summary()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(submit_label=self.get_title(), **kwargs)

    def extra_fields(self) -> dict[str, forms.Field]:
        return {}

    def adapt_form(self, form: Any) -> None:
        form.fields |= self.extra_fields()
        if self.comment_label:
            form.fields["comment"] = forms.CharField(
                label=self.comment_label,
                required=self.comment_required,
                widget=forms.Textarea,
                max_length=2000,
            )
        form.fields["turn"] = forms.IntegerField(widget=forms.HiddenInput, initial=self.application.turn)

    def perform(self, form: Any) -> Any:
        answers = dict(form.cleaned_data)
        self.application.turn = answers.pop("turn")
        try:
            made = type(self).operation(self.application, self.user, **answers)
        finally:
            self.application.refresh_from_db()
        return made if self.action == "renew" else self.application


class Resolve(StepPage):
    action, operation = "resolve", deciding.resolve
    intro = _("Search the catalogue and put the records you find into your basket. They then appear here.")
    actions = [Link(_("Search the catalogue"), reverse_lazy("archives:record_list"))]

    def extra_fields(self) -> dict[str, forms.Field]:
        earlier = applying.open_records(self.application)
        found = [*earlier, *basket.basket_of(self.user).filter(fonds=self.application.fonds)]
        label = (
            _("Records found before, and those in your basket") if earlier else _("Records in your basket")
        )
        refused = deciding.refused_before(self.application)
        return {"records": RecordsField(found, refused=refused, label=label, required=False)}


class Approve(StepPage):
    action, operation = "approve", deciding.approve
    success_message = _("Your approval is recorded.")

    def extra_fields(self) -> dict[str, forms.Field]:
        application = self.application
        records = showing.known_records(self.user, application, deciding.records_at_step(application))
        fields: dict[str, forms.Field] = {
            "only": RecordsField(
                records,
                refused=deciding.refused_before(application),
                label=_("Records to allow"),
                help_text=_("Untick those that may not be used."),
                required=application.stage != Stage.DEPARTMENT,
            ),
            "days": forms.IntegerField(
                label=_("Days of use"),
                min_value=1,
                max_value=application.days,
                initial=application.days,
                help_text=_("You may allow fewer days than were asked for, but not more."),
            ),
        }
        if application.mode != UseMode.PAPER:
            withheld = application.scope == "final"
            fields["final_only"] = forms.BooleanField(
                label=_("Withhold drafts and handling sheets"),
                required=False,
                help_text=_("They were withheld before the return.") if application.narrowed_before else "",
                initial=withheld or application.narrowed_before,
                disabled=withheld,
            )
        if application.mode != UseMode.PAPER and application.position + 1 == len(application.chain):
            fields["shows_personal"] = forms.BooleanField(
                label=_("Show identity and phone numbers in the catalogue entry"), required=False
            )
        return fields


class Return(StepPage):
    action, operation = "return", deciding.send_back
    comment_label, comment_required = _("What the applicant should change"), True


class Reject(StepPage):
    action, operation = "reject", deciding.reject
    comment_label, comment_required, danger = _("Reason"), True, True


class Revoke(StepPage):
    action, operation = "revoke", deciding.revoke
    warning = _(
        "The use ends at once, with that of any renewal. Files already downloaded cannot be called back."
    )
    comment_label, comment_required, danger = _("Reason"), True, True


class Close(StepPage):
    action, operation = "close", deciding.close
    intro = _(
        "Nobody can take its next step. Closing it counts as a rejection; the applicant may apply anew."
    )
    comment_label, comment_required, danger = _("Reason"), True, True


class Withdraw(StepPage):
    action, operation = "withdraw", applying.withdraw


class Renew(StepPage):
    action, operation = "renew", applying.renew
    intro = _("A renewal is approved like a new application. Its days are added to what is left.")
    comment_label, comment_required = _("Reason"), True

    def extra_fields(self) -> dict[str, forms.Field]:
        days = self.application.days
        return {
            "days": forms.IntegerField(
                label=_("Further days"), min_value=1, max_value=applying.MOST_DAYS, initial=days
            )
        }


class Resubmit(StepPage):
    action, operation = "resubmit", applying.resubmit
    form_class = TermsForm

    def get_facts(self) -> Facts:
        last = self.application.decisions.filter(action="return").last()
        return [(_("What the applicant should change"), last and last.comment)]

    def get_initial(self) -> dict[str, Any]:
        asked = {name: getattr(self.application, name) for name in ("wanted", "purpose", "mode")}
        return asked | {"days": self.application.days_asked}

    def extra_fields(self) -> dict[str, forms.Field]:
        records = showing.known_records(self.user, self.application)
        field = RecordsField(records, ticked=False, label=_("Records to leave out"), required=False)
        return {"leave_out": field} if len(records) > 1 else {}

    def adapt_form(self, form: Any) -> None:
        super().adapt_form(form)
        form.fields["mode"].disabled = bool(self.application.renews_id)
        if not self.application.wanted:
            del form.fields["wanted"]


class Lend(StepPage):
    action, operation = "lend", loans.lend
    comment_label = ""
    success_message = _("The loan is registered.")

    def get_facts(self) -> Facts:
        records = {record.pk: record for record in loans.to_hand_over(self.application)}
        files = serving.withheld_files(self.application, records.values())
        names = "\n".join(f"{records[file.record_id].code}　{file.name}" for file in files)
        return [*self.summary(), (_("Not to be shown or copied"), names)]

    def extra_fields(self) -> dict[str, forms.Field]:
        return {
            "only": RecordsField(
                loans.to_hand_over(self.application), label=_("Paper originals handed over")
            ),
            "due_on": forms.DateField(
                label=_("Due back"), initial=timezone.localdate(self.application.ends_at)
            ),
        }
