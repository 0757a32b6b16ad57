"""A user's own account: password and one-time codes."""

import base64
import textwrap
from typing import Any

import segno
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from access.signin import passwords, sessions, totp
from access.signin.forms import CodeForm, PasswordChangeForm
from archives.core.refusals import Refused
from archives.models import User
from pagekit.display import Label
from pagekit.pages import FormPage, Page
from pagekit.registry import Link
from pagekit.rules import signed_in

_NEW_SECRET = "signin.new_secret"


def _may_turn_codes_off(user: User) -> bool:
    return totp.is_enabled(user) and not totp.is_required(user)


@signed_in
class Account(Page, TemplateView):
    template_name = "signin/account.html"
    title = _("My account")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user = self.user
        facts: list[tuple[Label, object]] = [
            (_("User name"), user.username),
            (_("Full name"), user.name),
            (_("Roles"), "；".join(str(role) for role in user.held_roles)),
            (_("Last sign-in"), user.last_login),
            (_("One-time codes"), _("Turned on") if totp.is_enabled(user) else _("Not in use")),
        ]
        if expiry := passwords.expires_at(user):
            facts.append((_("Change the password by"), expiry))
        actions = []
        if user.has_usable_password():
            actions.append(Link(_("Change password"), reverse("signin:password")))
        if not totp.is_enabled(user):
            actions.append(Link(_("Turn on one-time codes"), reverse("signin:codes_on")))
        if _may_turn_codes_off(user):
            actions.append(Link(_("Turn off one-time codes"), reverse("signin:codes_off")))
        return super().get_context_data(facts=facts, actions=actions, **kwargs)


class AccountForm(FormPage):
    breadcrumbs = [(_("My account"), reverse_lazy("signin:account"))]

    def applies(self) -> bool:
        raise NotImplementedError

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.applies():
            self.done()
            return redirect("signin:account")
        return super().dispatch(request)

    def done(self) -> None:
        """Lift the duty, if any, that sent the user to this page."""


@signed_in
class ChangePassword(AccountForm):
    title = submit_label = _("Change password")
    form_class = PasswordChangeForm
    success_message = _("Your password is changed. Your other sessions have ended.")
    form_arguments = ["user"]

    def applies(self) -> bool:
        return self.user.has_usable_password()

    def get_subtitle(self) -> Label:
        expired = self.request.session.get(sessions.PASSWORD_EXPIRED)
        return _("Your password is temporary or too old. Choose a new one to go on.") if expired else ""

    def perform(self, form: PasswordChangeForm) -> None:
        sessions.check_password(self.request, self.user.username, form.cleaned_data["current"])
        passwords.change_password(self.user, form.cleaned_data["new"])
        update_session_auth_hash(self.request, self.user)
        self.done()

    def done(self) -> None:
        self.request.session.pop(sessions.PASSWORD_EXPIRED, None)


@signed_in
class TurnCodesOn(AccountForm):
    template_name = "signin/codes_on.html"
    title = submit_label = _("Turn on one-time codes")
    form_class = CodeForm
    success_message = _("From now on, signing in also asks for a one-time code.")

    def applies(self) -> bool:
        return not totp.is_enabled(self.user)

    def get_subtitle(self) -> Label:
        return _("Your office requires one-time codes.") if totp.is_required(self.user) else ""

    def secret(self) -> str:
        return str(self.request.session.setdefault(_NEW_SECRET, totp.new_secret()))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        address = totp.generator(self.secret()).get_provisioning_uri(self.user.username, "Lantai")
        key = base64.b32encode(bytes.fromhex(self.secret())).decode()
        picture = segno.make(address).svg_data_uri(scale=4, light="white")
        return super().get_context_data(picture=picture, key=" ".join(textwrap.wrap(key, 4)), **kwargs)

    def perform(self, form: CodeForm) -> None:
        if not totp.enable(self.user, self.secret(), form.cleaned_data["code"]):
            raise Refused(_("The code is wrong. Check that your phone's clock is right, and try again."))
        update_session_auth_hash(self.request, self.user)
        self.done()

    def done(self) -> None:
        self.request.session.pop(_NEW_SECRET, None)


@signed_in
class TurnCodesOff(AccountForm):
    title = submit_label = _("Turn off one-time codes")
    form_class = CodeForm
    danger = True
    success_message = _("One-time codes are turned off.")

    def applies(self) -> bool:
        return _may_turn_codes_off(self.user)

    def perform(self, form: CodeForm) -> None:
        sessions.check_code(self.request, self.user, form.cleaned_data["code"])
        totp.disable(self.user)
