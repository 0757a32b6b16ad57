"""The forms for reviews, grants and accounts."""

from datetime import datetime, time
from typing import Any

from django import forms
from django.contrib.auth.models import Group
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from access.permissions.explaining import users_known_to
from archives.models import Department, Fonds, Level, Mode, Role, Scope, User
from archives.records.gate import READERS

LEVELS = [
    (Level.OPEN.value, _("Open: every user of the fonds may read and download it")),
    (Level.INTERNAL.value, _("Internal: the office's staff may; others apply")),
    (Level.CONTROLLED.value, _("Controlled: the entry is listed, and the content needs approval")),
    (Level.RESTRICTED.value, _("Restricted: not even listed without a grant")),
]


def full_label(user: User) -> str:
    return f"{user.name} ({user.username})" if user.name else user.username


class ReviewForm(forms.Form):
    level = forms.ChoiceField(label=_("Access level"), choices=LEVELS, widget=forms.RadioSelect)
    reason = forms.CharField(label=_("Grounds of the review"), widget=forms.Textarea, max_length=2000)


class BulkReviewForm(ReviewForm):
    level = forms.ChoiceField(
        label=_("Access level"),
        choices=[("", _("Leave as it is")), *LEVELS],
        widget=forms.RadioSelect,
        required=False,
        initial="",
    )
    withhold_working_papers = forms.TypedChoiceField(
        label=_("Drafts and handling sheets"),
        choices=[("", _("Leave as it is")), ("yes", _("Withhold them")), ("no", _("Stop withholding them"))],
        coerce=lambda answer: answer == "yes",
        empty_value=None,
        required=False,
    )
    field_order = ["level", "withhold_working_papers", "reason"]


class GrantForm(forms.Form):
    holder = forms.TypedChoiceField(label=_("User or group"))
    mode = forms.ChoiceField(label=_("Mode of use"), choices=Mode, initial="view", widget=forms.RadioSelect)
    scope = forms.ChoiceField(label=_("Components covered"), choices=Scope)
    until = forms.DateField(label=_("Last day of use"))
    shows_personal = forms.BooleanField(
        label=_("Show identity and phone numbers in the catalogue entry"), required=False
    )
    reason = forms.CharField(label=_("Grounds of the grant"), widget=forms.Textarea, max_length=2000)

    def __init__(self, *args: Any, keeper: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        users = users_known_to(keeper, *READERS).filter(is_active=True).exclude(pk=keeper.pk)
        people = {f"user-{user.pk}": user for user in users}
        groups = {f"group-{group.pk}": group for group in Group.objects.order_by("name")}
        field: Any = self.fields["holder"]
        field.coerce = {**people, **groups}.__getitem__
        field.choices = [
            ("", "—"),
            (_("Users"), [(key, full_label(user)) for key, user in people.items()]),
            (_("User groups"), [(key, group.name) for key, group in groups.items()]),
        ]

    def clean_until(self) -> datetime:
        return timezone.make_aware(datetime.combine(self.cleaned_data["until"], time(23, 59, 59)))


class RevocationForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea, max_length=2000)


class AccountForm(forms.Form):
    name = forms.CharField(label=_("Person's name"), max_length=100, required=False)
    email = forms.EmailField(
        label=_("E-mail"),
        help_text=_("For notices, if a mail server is set."),
        required=False,
        max_length=254,
    )


class ChangeAccountForm(AccountForm):
    codes_required = forms.BooleanField(label=_("Require one-time codes"), required=False)
    is_active = forms.BooleanField(
        label=_("The account is in use"),
        help_text=_("Untick to close it: it is signed out, and its tokens are revoked."),
        required=False,
    )


class RoleForm(forms.Form):
    role = forms.ChoiceField(label=_("Role"), choices=Role, initial=Role.REQUESTER)
    fonds = forms.ModelChoiceField(
        Fonds.objects.none(),
        label=_("Fonds"),
        help_text=_("Clerks, officers and approvers need one."),
        empty_label=_("Every fonds"),
        required=False,
    )
    department = forms.ModelChoiceField(
        Department.objects.none(),
        label=pgettext_lazy("of a person", "Department"),
        help_text=_("Only for clerks and approvers."),
        empty_label=_("No particular department"),
        required=False,
    )


class NewAccountForm(RoleForm, AccountForm):
    username = forms.CharField(label=_("Sign-in name"), max_length=150)
    field_order = ["username"]


class ResetForm(forms.Form):
    password = forms.BooleanField(
        label=_("Also set a password for one sign-in"),
        help_text=_("The account is signed out, and its API tokens are revoked."),
        required=False,
    )
    codes = forms.BooleanField(
        label=_("Also turn one-time codes off"), help_text=_("The account is signed out."), required=False
    )


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    fonds = forms.ModelChoiceField(
        Fonds.objects.none(), label=_("Limit it to a fonds"), empty_label=_("No limit"), required=False
    )


class GroupForm(forms.Form):
    name = forms.CharField(label=_("Name of the group"), max_length=150)
    members = forms.ModelMultipleChoiceField(
        User.objects.none(), label=_("Members"), widget=forms.CheckboxSelectMultiple, required=False
    )


class DepartmentForm(forms.Form):
    fonds = forms.ModelChoiceField(Fonds.objects.none(), label=_("Fonds"), empty_label=None)
    code = forms.CharField(
        label=_("Department code"), help_text=_("As in archival codes, such as BGS."), max_length=100
    )
    name = forms.CharField(label=_("Name of the department"), max_length=200)
