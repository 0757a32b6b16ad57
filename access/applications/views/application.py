"""One application: its page, its form and its letter."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.generic import TemplateView, View

from access.applications import applying, authority, loans, printing, serving, showing, states
from access.applications.models import Application, Letter, State, UseMode
from access.applications.notices import notices_of
from archives.models import KEEPERS
from pagekit.downloads import download_response
from pagekit.pages import Crumbs, Page
from pagekit.registry import Link
from pagekit.rules import for_roles

ACTION_LABELS = {
    "resolve": pgettext_lazy("application", "Attach the records found"),
    "approve": pgettext_lazy("application", "Approve"),
    "return": pgettext_lazy("application", "Return for changes"),
    "reject": pgettext_lazy("application", "Reject"),
    "resubmit": pgettext_lazy("application", "Change and submit again"),
    "withdraw": pgettext_lazy("application", "Withdraw"),
    "lend": pgettext_lazy("application", "Hand over"),
    "renew": pgettext_lazy("application", "Renew"),
    "revoke": pgettext_lazy("application", "Revoke"),
    "close": pgettext_lazy("application", "Close undecided"),
}


class AboutApplication(Page):
    @cached_property
    def application(self) -> Application:
        return get_object_or_404(
            authority.visible_to(self.user).select_related("fonds"), uuid=self.kwargs["uuid"]
        )

    def summary(self) -> list[tuple[Any, Any]]:
        application = self.application
        return [
            (_("Applicant"), application.name),
            (_("Organisation"), application.organisation),
            (_("Purpose"), application.purpose),
            (_("Looking for"), application.wanted),
            (_("Mode of use"), application.get_mode_display()),
            (_("Days asked for"), application.days_asked),
        ]


@for_roles(*authority.PARTIES)
class ApplicationPage(AboutApplication, TemplateView):
    template_name = "applications/application.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        notices = notices_of(self.user).filter(application__uuid=kwargs["uuid"])
        notices.filter(read=False).update(read=True)
        if notices.exists() and not authority.visible_to(self.user).filter(uuid=kwargs["uuid"]).exists():
            gone = _("This application no longer waits for you: it has moved on, or you no longer stand in.")
            messages.info(request, gone)
            return redirect("applications:notices")
        return super().get(request, *args, **kwargs)

    def get_title(self) -> str:
        return _("Application %(number)s") % {"number": self.application.number}

    def get_breadcrumbs(self) -> Crumbs:
        if self.application.applicant == self.user:
            return [(_("My applications"), reverse("applications:mine"))]
        return [(_("Approvals"), reverse("applications:inbox"))]

    def get_actions(self) -> list[Link]:
        application = self.application
        links = [
            Link(
                ACTION_LABELS[action],
                reverse(f"applications:{action}", args=[application.uuid]),
                primary=action in ("resolve", "approve", "resubmit", "lend"),
                danger=action in ("reject", "revoke", "close"),
            )
            for action in states.actions(application, self.user)
            if action != "lend" or loans.to_hand_over(application)
        ]
        return [
            *links,
            Link(_("Print the approval form"), reverse("applications:form", args=[application.uuid])),
        ]

    def _at_the_desk(self, items: list[showing.ShownItem]) -> list[dict[str, Any]]:
        """For the keeper who serves the applicant: each record's withheld files, and its certified copy."""
        application = self.application
        serves = application.tone == "good" and self.user.has_role(*KEEPERS, fonds=application.fonds)
        allowed = applying.open_records(application) if serves else []
        withheld = serving.withheld_files(application, allowed)
        return [
            {
                "withheld": [file.name for file in withheld if file.record_id == item.record.pk],
                "copy_url": application.mode == UseMode.CERTIFIED_COPY
                and f"{reverse('reading:issue', args=[item.record.uuid])}?application={application.uuid}",
            }
            if item.record and item.record in allowed
            else {}
            for item in items
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        application = self.application
        contact = showing.contact_for(self.user, application)
        waiting = application.state in (State.PENDING, State.RESOLVING)
        deciders = authority.deciders(application) if waiting else []
        items = showing.items_for(self.user, application)
        return super().get_context_data(
            application=application,
            details=[
                *self.summary(),
                (_("Identity document and number"), contact["identity_document"]),
                (_("Telephone"), contact["phone"]),
                (_("Registered by"), None if application.applicant_id else application.entered_by),
                (_("Fonds"), application.fonds),
                (_("Components"), application.get_scope_display() if application.approved_at else ""),
                (_("Days allowed"), application.days if application.approved_at else None),
                (_("Use ends"), application.ends_at),
            ],
            items=zip(items, self._at_the_desk(items), strict=True) if items else (),
            steps=showing.step_labels(application) if application.stage and waiting else [],
            waiting=waiting,
            partly=application.items.filter(refused=True).exists(),
            deciders="、".join(map(str, deciders)),
            leave_it=self.user not in deciders
            and authority.capacities(self.user, application)
            and states.LEAVE_IT,
            decisions=application.decisions.all(),
            letter=Letter.objects.filter(application=application).defer("content").first(),
            related=applying.family_of(application).exclude(pk=application.pk)
            & authority.visible_to(self.user),
            **kwargs,
        )


@for_roles(*authority.PARTIES)
class ApprovalForm(AboutApplication, View):
    def get(self, request: HttpRequest, uuid: str) -> HttpResponseBase:
        pdf = printing.approval_form(self.application, self.user)
        return download_response(pdf, f"利用申请审批单-{self.application.number}.pdf")


@for_roles(*authority.PARTIES)
class LetterDownload(AboutApplication, View):
    def get(self, request: HttpRequest, uuid: str) -> HttpResponseBase:
        letter = get_object_or_404(Letter, application=self.application)
        return download_response(bytes(letter.content), letter.name)
