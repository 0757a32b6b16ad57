"""Deciding on a plan, starting it and printing its register."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from archives.core.models import KEEPERS
from archives.keeping.conversion import planning, register, tasks
from archives.keeping.conversion.models import PARTICIPANTS, Plan
from archives.keeping.conversion.views.plans import BREADCRUMBS, DECISIONS, find_plan, plan_facts
from archives.records.views.requests import user_of
from pagekit.downloads import download_response
from pagekit.pages import ConfirmPage, Facts
from pagekit.rules import for_roles


@for_roles(*PARTICIPANTS)
class Decide(ConfirmPage):
    breadcrumbs = BREADCRUMBS
    leads_back_to = "plan"

    @cached_property
    def plan(self) -> Plan:
        if self.kwargs["action"] not in DECISIONS:
            raise Http404
        return find_plan(self.request, self.kwargs["uuid"])

    def get_form_class(self) -> Any:
        return self.plan and DECISIONS[self.kwargs["action"]][1]

    def get_title(self) -> Any:
        return DECISIONS[self.kwargs["action"]][0]

    def get_facts(self) -> Facts:
        return plan_facts(self.plan, register.summary(self.plan))

    def perform(self, form: Any) -> None:
        planning.take_step(self.plan, self.kwargs["action"], self.user, form.cleaned_data["comment"])


@for_roles(*KEEPERS)
@require_POST
def start(request: HttpRequest, uuid: UUID) -> HttpResponse:
    plan = find_plan(request, uuid)
    tasks.start_run(plan, user_of(request))
    return redirect(plan)


@for_roles(*KEEPERS)
@require_safe
def download_register(request: HttpRequest, uuid: UUID) -> StreamingHttpResponse:
    plan, user = find_plan(request, uuid), user_of(request)
    if not user.has_role(*KEEPERS, fonds=plan.fonds):
        raise Http404
    return download_response(register.register_pdf(plan, user), f"{register.TITLE}-{plan.number}.pdf")
