"""The pages before a session exists, and signing out."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import RedirectURLMixin
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.http.request import split_domain_port
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.decorators.http import require_POST

from access.signin import first_run, sessions
from access.signin.forms import CodeForm, FirstRunForm, SignInForm
from archives.core.refusals import Refused
from archives.models import Fonds, User
from pagekit.pages import FormPage
from pagekit.rules import public

before_sign_in = public("It is a step of signing in.")
_AFTER_OIDC = "signin.after_oidc"


def _enter(request: HttpRequest, user: User, method: str, destination: str) -> str:
    """Where the user goes after their first proof."""
    if sessions.admit(request, user, method):
        return destination
    return f"{reverse('signin:code')}?{urlencode({'next': destination})}"


class EntryPage(RedirectURLMixin, FormPage):
    template_name = "signin/entry.html"
    next_page = settings.LOGIN_REDIRECT_URL
    submit_label = _("Sign in")


@before_sign_in
class SignIn(EntryPage):
    title = _("Sign in")
    form_class = SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("signin:first_run") if first_run.is_needed() else super().get(request)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if settings.LANTAI_OIDC_ISSUER:
            kwargs["oidc_url"] = f"{reverse('signin:oidc')}?{urlencode({'next': self.get_success_url()})}"
        return super().get_context_data(is_demo=settings.LANTAI_DEMO, **kwargs)

    def perform(self, form: SignInForm) -> HttpResponse:
        user = sessions.check_password(self.request, **form.cleaned_data)
        method = "password" if user.has_usable_password() else "ldap"
        return HttpResponseRedirect(_enter(self.request, user, method, self.get_success_url()))


@before_sign_in
class EnterCode(EntryPage):
    title = _("Enter your one-time code")
    form_class = CodeForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        user = sessions.user_awaiting_code(request)
        if user is None:
            return redirect("signin:sign_in")
        self.awaited = user
        return super().dispatch(request)

    def perform(self, form: CodeForm) -> HttpResponse:
        sessions.admit_with_code(self.request, self.awaited, form.cleaned_data["code"])
        return HttpResponseRedirect(self.get_success_url())


@before_sign_in
class SingleSignOn(RedirectURLMixin, View):
    """Sends the user to the provider or, with `returning`, takes them back."""

    next_page = settings.LOGIN_REDIRECT_URL
    returning = False

    def get(self, request: HttpRequest) -> HttpResponse:
        if not settings.LANTAI_OIDC_ISSUER:
            raise Http404
        from access.signin import oidc

        try:
            if not self.returning:
                request.session[_AFTER_OIDC] = self.get_success_url()
                return oidc.send_to_provider(request, request.build_absolute_uri(reverse("signin:oidc_done")))
            user = oidc.user_from_callback(request, sessions.address_of(request))
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect("signin:sign_in")
        return HttpResponseRedirect(_enter(request, user, "oidc", request.session.pop(_AFTER_OIDC, "/")))


@public("Before the first account exists nobody can sign in; afterwards it only redirects.")
class FirstRun(FormPage):
    template_name = "signin/first_run.html"
    title = _("Set up Lantai")
    form_class = FirstRunForm
    success_message = _("Lantai is set up, and you are signed in as the records officer.")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().dispatch(request) if first_run.is_needed() else redirect("signin:sign_in")

    def get_initial(self) -> dict[str, Any]:
        return dict(Fonds.objects.values("code", "name", "region", "seat").first() or {})

    def get_form_kwargs(self) -> dict[str, Any]:
        request = self.request
        at_server = (
            request.META.get("REMOTE_ADDR") in ("127.0.0.1", "::1")
            and split_domain_port(request.get_host())[0] in ("127.0.0.1", "[::1]", "localhost")
            and "X-Forwarded-For" not in request.headers
        )
        return super().get_form_kwargs() | {"expected_code": None if at_server else first_run.setup_code()}

    def perform(self, form: FirstRunForm) -> str:
        office = {key: form.cleaned_data[key] for key in ("code", "name", "region", "seat")}
        officer = first_run.set_up(**office, admin=form.account("admin"), keeper=form.account("officer"))
        return _enter(self.request, officer, "password", settings.LOGIN_REDIRECT_URL)


@public("Signing out must also work when the session has ended already.")
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    sessions.sign_out(request)
    return redirect("signin:sign_in")
