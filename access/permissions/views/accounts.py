"""The administrator's pages for accounts, with their roles and tokens."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.cache import add_never_cache_headers
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from access.permissions import administration, forms
from access.permissions.views.holders import UserFilter
from access.signin.standing import Standing, standing_of
from archives.core.transactions import exclusive
from archives.models import Role, User
from pagekit.lists import BulkAction, Column, ListPage
from pagekit.pages import ConfirmPage, Crumbs, Facts, FormPage, Page
from pagekit.registry import Link
from pagekit.rules import for_roles

ACCOUNTS = (_("Accounts"), reverse_lazy("permissions:accounts"))
SHOWN_ONCE = _(
    "A new password or token is shown once. Reloading that page makes no other: the first stays valid."
)
PASSWORD_ONCE = _("Password for the first sign-in")


def url_of(account: User) -> str:
    return reverse("permissions:account", args=[account.pk])


def _state(account: User, standing: Standing) -> tuple[Any, str]:
    if not account.is_active:
        return _("Account closed"), ""
    return (_("Locked out"), "bad") if standing.locked_until else (_("In use"), "good")


def _codes(standing: Standing) -> Any:
    if standing.codes_required:
        return _("Required, and set up") if standing.codes_on else _("Required, not set up yet")
    return _("Turned on") if standing.codes_on else _("Not in use")


def _require_codes(request: Any, rows: QuerySet[User], answers: dict[str, Any]) -> Any:
    administration.require_codes(request.user, rows)
    return _("These accounts must use one-time codes.")


def _waive_codes(request: Any, rows: QuerySet[User], answers: dict[str, Any]) -> Any:
    administration.require_codes(request.user, rows, required=False)
    if settings.LANTAI_REQUIRE_TOTP:
        return _("LANTAI_REQUIRE_TOTP is set on the server, and still requires codes of every account.")
    return _("These accounts may choose whether to use one-time codes.")


@for_roles(Role.ADMIN)
class Accounts(ListPage):
    title = _("Accounts")
    actions = [Link(_("New account"), reverse_lazy("permissions:new_account"), primary=True)]
    columns = [
        Column(_("Sign-in name"), "username", sort="username", link=url_of),
        Column(_("Person's name"), "name", sort="name", style="nowrap"),
        Column(_("Roles"), lambda user: "；".join(map(str, user.memberships.all())), style="wide"),
        Column(
            _("State"),
            lambda user: _state(user, user.standing)[0],
            tone=lambda user: _state(user, user.standing)[1],
        ),
        Column(_("One-time codes"), lambda user: _codes(user.standing), style="nowrap"),
        Column(_("Last sign-in"), "last_login", sort="last_login", style="nowrap"),
    ]
    filterset_class = UserFilter
    bulk_actions = [
        BulkAction(
            "require_codes",
            _("Require one-time codes"),
            _require_codes,
            warning=_(
                "Whoever has none yet is signed out, and sets them up on signing in again. "
                "If you require them of every account, new accounts need them too."
            ),
        ),
        BulkAction("waive_codes", _("Stop requiring one-time codes"), _waive_codes),
    ]

    def prepare_rows(self, rows: list[Any]) -> list[Any]:
        standings = standing_of(rows)
        for user in rows:
            user.standing = standings[user]
        return rows

    def get_queryset(self) -> QuerySet[User]:
        return administration.accounts_of(self.user).prefetch_related(
            "memberships__fonds", "memberships__department"
        )


@for_roles(Role.ADMIN)
class AdminForm(FormPage):
    """Offers only the administrator's own fonds and departments."""

    def adapt_form(self, form: Any) -> None:
        if "fonds" in form.fields:
            form.fields["fonds"].queryset = reach = self.user.fonds_with(Role.ADMIN)
            form.fields["fonds"].initial = reach.first()
            form.fields["fonds"].label_from_instance = lambda one: f"{one} · {one.get_seat_display()}"
        if "department" in form.fields:
            form.fields["department"].queryset = administration.departments_of(self.user)
            form.fields["department"].label_from_instance = lambda one: (
                f"{one.fonds.name_with_seat()} · {one}"
            )

    def show_once(self, account: User, label: Any, secret: str) -> HttpResponse:
        context = {
            "title": forms.full_label(account),
            "label": label,
            "secret": secret,
            "next_url": url_of(account),
        }
        response = render(self.request, "permissions/secret.html", context)
        add_never_cache_headers(response)
        return response


class NewAccount(AdminForm):
    title = _("New account")
    breadcrumbs = [ACCOUNTS]
    form_class = forms.NewAccountForm

    def perform(self, form: Any) -> HttpResponse:
        answers = dict(form.cleaned_data)
        role = {name: answers.pop(name) for name in forms.RoleForm.base_fields}
        with exclusive():
            account, password = administration.add_account(self.user, **answers)
            administration.give_role(self.user, account, **role)
        return self.show_once(account, PASSWORD_ONCE, password)


class AboutAccount(Page):
    @cached_property
    def account(self) -> User:
        return get_object_or_404(administration.accounts_of(self.user), pk=self.kwargs["pk"])

    def get_breadcrumbs(self) -> Crumbs:
        return [ACCOUNTS, (str(self.account), url_of(self.account))]


@for_roles(Role.ADMIN)
class Account(AboutAccount, TemplateView):
    template_name = "permissions/account.html"

    def get_title(self) -> str:
        return forms.full_label(self.account)

    def get_breadcrumbs(self) -> Crumbs:
        return [ACCOUNTS]

    def get_actions(self) -> list[Link]:
        pages = [(_("Change the account"), "change_account"), (_("Issue a token"), "issue_token")]
        if self.account != self.user:
            pages += [(_("Unlock or reset sign-in"), "reset"), (_("Give a role"), "give_role")]
        return [
            Link(label, reverse(f"permissions:{name}", args=[self.account.pk]), primary=name == "give_role")
            for label, name in pages
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        account = self.account
        standing = standing_of([account])[account]
        return super().get_context_data(
            account=account,
            details=[
                (_("State"), _state(account, standing)[0]),
                (_("Locked until"), standing.locked_until),
                (_("One-time codes"), _codes(standing)),
                (_("E-mail"), account.email),
                (_("User groups"), "、".join(map(str, account.groups.all()))),
                (_("Last sign-in"), account.last_login),
            ],
            roles=account.memberships.select_related("fonds", "department"),
            tokens=account.tokens.filter(revoked_at=None).select_related("fonds").order_by("pk"),
            **kwargs,
        )


class ChangeAccount(AboutAccount, AdminForm):
    title = _("Change the account")
    form_class = forms.ChangeAccountForm

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.account, name) for name in self.form_class.base_fields}

    def perform(self, form: Any) -> None:
        administration.change_account(self.user, self.account, **form.cleaned_data)


class ResetSignIn(AboutAccount, AdminForm):
    title = submit_label = _("Unlock or reset sign-in")
    form_class = forms.ResetForm
    intro = SHOWN_ONCE
    success_message = _("The account is unlocked.")

    def get_shown_state(self) -> object:
        return self.account.get_session_auth_hash()

    def perform(self, form: Any) -> HttpResponse | None:
        password = administration.reset_account(self.user, self.account, **form.cleaned_data)
        return self.show_once(self.account, PASSWORD_ONCE, password) if password else None


class GiveRole(AboutAccount, AdminForm):
    title = _("Give a role")
    intro = _("To move somebody to another department, give the role there and take the old one away.")
    form_class = forms.RoleForm

    def perform(self, form: Any) -> None:
        administration.give_role(self.user, self.account, **form.cleaned_data)


class IssueToken(AboutAccount, AdminForm):
    title = submit_label = _("Issue a token")
    intro = _("A program that holds the token acts as this account. The log notes who issued it.")
    warning = SHOWN_ONCE
    form_class = forms.TokenForm

    def get_shown_state(self) -> object:
        return self.account.tokens.count()

    def perform(self, form: Any) -> HttpResponse:
        token = administration.issue_token(self.user, self.account, **form.cleaned_data)
        return self.show_once(self.account, _("API token"), token)


@for_roles(Role.ADMIN)
class TakeRole(AboutAccount, ConfirmPage):
    title = submit_label = _("Take the role away")
    danger = True

    def held(self) -> Any:
        return get_object_or_404(self.account.memberships, pk=self.kwargs["role"])

    def get_facts(self) -> Facts:
        return [(_("Role"), self.held())]

    def perform(self, form: Any) -> None:
        administration.take_role(self.user, self.held())


@for_roles(Role.ADMIN)
class RevokeToken(AboutAccount, ConfirmPage):
    title = submit_label = _("Revoke the token")
    warning = _("Programs that use it stop working at once.")
    danger = True

    def token(self) -> Any:
        return get_object_or_404(self.account.tokens, pk=self.kwargs["token"])

    def get_facts(self) -> Facts:
        return [(_("API token"), self.token())]

    def perform(self, form: Any) -> None:
        administration.revoke_token(self.user, self.token())
