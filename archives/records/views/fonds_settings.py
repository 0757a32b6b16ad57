"""A fonds' settings: its names, and the file formats that each kind of component may have."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core import departments, offices
from archives.core.models import KEEPERS, Department, Fonds
from archives.records import allowed_formats
from archives.records.views.labels import COMPONENT_ROLES
from archives.records.views.requests import own_fonds, user_of
from infopack.checks.files import DEFAULT_FORMATS
from infopack.model import ComponentRole
from pagekit.display import Label, Tab
from pagekit.pages import Crumbs, FormPage, in_route
from pagekit.rules import for_roles

TITLE = _("Fonds settings")


def _url(fonds: Fonds) -> str:
    return reverse("archives:fonds_settings", args=[fonds.uuid])


@for_roles(*KEEPERS)
def overview(request: HttpRequest, uuid: UUID | None = None) -> HttpResponse:
    kept = user_of(request).fonds_with(*KEEPERS)
    fonds = get_object_or_404(kept, uuid=uuid) if uuid else kept.first()
    context: dict[str, Any] = {"title": TITLE, "fonds": fonds}
    if fonds:
        formats = {role: allowed_formats.allowed_for(fonds, role) for role in COMPONENT_ROLES}
        context |= {
            "page_tabs": [Tab(str(each), _url(each), each == fonds) for each in kept]
            if len(kept) > 1
            else [],
            "names": [
                (_("Fonds"), fonds),
                (_("Region"), fonds.get_region_display()),
                *((each.code, each.name or _("Not named yet")) for each in fonds.departments.all()),
            ],
            "roles": [
                (role.value, label, formats[role], set(formats[role]) != DEFAULT_FORMATS[role])
                for role, label in COMPONENT_ROLES.items()
            ],
        }
    return render(request, "archives/fonds_settings.html", context)


class SettingsForm(FormPage):
    form_class = forms.Form
    success_message = _("The settings are saved.")
    fonds = in_route(own_fonds, *KEEPERS)

    def get_breadcrumbs(self) -> Crumbs:
        return [(TITLE, _url(self.fonds))]


@for_roles(*KEEPERS)
class Names(SettingsForm):
    title = _("Office and departments")
    intro = _(
        "Departments come from the codes of filed records, or are added here. Give each the name that "
        "people know."
    )

    def adapt_form(self, form: Any) -> None:
        form.fields["name"] = forms.CharField(
            label=_("Name of the office"), max_length=200, initial=self.fonds.name
        )
        for each in self.fonds.departments.all():
            form.fields[f"department{each.pk}"] = forms.CharField(
                label=each.code, max_length=200, required=False, initial=each.name
            )
        form.fields["new_code"] = forms.CharField(
            label=_("Code of a new department"),
            max_length=20,
            required=False,
            help_text=_("As it stands in archival codes, such as BGS or 01."),
        )
        form.fields["new_name"] = forms.CharField(
            label=_("Name of the new department"), max_length=200, required=False
        )

    def perform(self, form: Any) -> None:
        departments = {
            each.code: form.cleaned_data[key]
            for each in self.fonds.departments.all()
            if (key := f"department{each.pk}") in form.changed_data
        }
        if form.cleaned_data["new_code"] or form.cleaned_data["new_name"]:
            code = offices.new_department_code(self.fonds, form.cleaned_data["new_code"])
            departments[code] = form.cleaned_data["new_name"]
        offices.update_fonds(self.fonds, self.user, name=form.cleaned_data["name"], departments=departments)


class DepartmentChoice(forms.ModelChoiceField):
    def label_from_instance(self, department: Any) -> str:
        return f"{department.code} {department.name}".strip()


class MendDepartmentForm(forms.Form):
    department = DepartmentChoice(Department.objects.none(), label=_("Department"))
    action = forms.ChoiceField(
        label=_("What to do with it"),
        widget=forms.RadioSelect,
        choices={
            "correct": _("Correct its code"),
            "merge": _("Merge it into another"),
            "remove": _("Remove it"),
        },
    )
    code = forms.CharField(
        label=_("The right code"),
        max_length=20,
        required=False,
        help_text=_("As it stands in archival codes, such as BGS or 01."),
    )
    into = DepartmentChoice(Department.objects.none(), label=_("Merge into"), required=False)

    def clean(self) -> None:
        if self.cleaned_data.get("action") == "merge" and not self.cleaned_data.get("into"):
            self.add_error("into", _("Choose another department to merge it into."))


@for_roles(*KEEPERS)
class MendDepartment(SettingsForm):
    title = _("Correct, merge or remove a department")
    warning = _("Its records and documents follow it, and archival codes stay. A merge cannot be undone.")
    form_class = MendDepartmentForm
    review = True

    def adapt_form(self, form: Any) -> None:
        form.fields["department"].queryset = form.fields["into"].queryset = self.fonds.departments.all()

    def perform(self, form: Any) -> None:
        answers, user = form.cleaned_data, self.user
        if answers["action"] == "correct":
            departments.correct_code(answers["department"], answers["code"], user)
        elif answers["action"] == "merge":
            departments.merge(answers["department"], answers["into"], user)
        else:
            departments.remove(answers["department"], user)


class FormatsForm(forms.Form):
    formats = forms.MultipleChoiceField(
        label=_("Allowed file formats"),
        choices=[(name, name.upper()) for name in allowed_formats.CHOOSABLE],
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("Programs, and files that are empty, unreadable or need a password, are always refused."),
    )
    use_default = forms.BooleanField(label=_("Go back to the default list instead"), required=False)


@for_roles(*KEEPERS)
class Formats(SettingsForm):
    form_class = FormatsForm

    @cached_property
    def role(self) -> ComponentRole:
        if self.kwargs["role"] not in COMPONENT_ROLES:
            raise Http404
        return ComponentRole(self.kwargs["role"])

    def get_title(self) -> Label:
        return COMPONENT_ROLES[self.role]

    def get_initial(self) -> dict[str, Any]:
        return {"formats": allowed_formats.allowed_for(self.fonds, self.role)}

    def perform(self, form: Any) -> None:
        formats = None if form.cleaned_data["use_default"] else form.cleaned_data["formats"]
        allowed_formats.allow(self.fonds, self.role, formats, self.user)
