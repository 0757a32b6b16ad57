"""What holds for every request: the content policy, the idle time-out and unfinished sign-in duties."""

import time
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect

from access.signin import sessions, totp
from archives.models import User
from pagekit.rules import rule_of

CONTENT_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'self'"
)
# Activity is noted no more often than this, to spare the database a write for each request.
NOTE_EVERY_SECONDS = 20


class ContentPolicyMiddleware(MiddlewareMixin):
    """Only Lantai's own files run in its pages. A view may set a policy of its own."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response.headers.setdefault("Content-Security-Policy", CONTENT_POLICY)
        # After signing out on a shared computer, the Back button must not show records.
        response.headers.setdefault("Cache-Control", "no-store")
        return response


class SessionGuardMiddleware(MiddlewareMixin):
    """A request with the header `X-Background`, such as a progress poll, does not count as activity."""

    def process_request(self, request: HttpRequest) -> None:
        last_active = request.session.get(sessions.LAST_ACTIVE)
        if last_active and time.time() - last_active > settings.LANTAI_IDLE_MINUTES * 60:
            sessions.sign_out(request, idle=True)
            messages.info(request, _("You were signed out after a time without activity. Sign in to go on."))

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *rest: Any) -> HttpResponse | None:
        rule = rule_of(view)
        if (rule and rule.public_because) or not isinstance(user := request.user, User):
            return None
        if request.session.get(sessions.PASSWORD_EXPIRED):
            page = "signin:password"
        elif totp.is_required(user) and not totp.is_enabled(user):
            page = "signin:codes_on"
        else:
            return None
        if request.resolver_match and request.resolver_match.view_name != page:
            return redirect(page)
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        now = time.time()
        last_active = request.session.get(sessions.LAST_ACTIVE, now)
        if now - last_active > NOTE_EVERY_SECONDS and "X-Background" not in request.headers:
            request.session[sessions.LAST_ACTIVE] = now
        if "HX-Request" in request.headers and response.get("Location", "").startswith(
            f"{settings.LOGIN_URL}?"
        ):
            # htmx would follow the redirect, and put the sign-in page inside the current one.
            page = urlsplit(request.headers.get("HX-Current-URL", "/"))._replace(scheme="", netloc="")
            return HttpResponseClientRedirect(redirect_to_login(page.geturl()).url)
        return response
