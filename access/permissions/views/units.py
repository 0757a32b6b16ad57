"""The administrator's pages for groups and departments."""

from typing import Any

from django.contrib.auth.models import Group
from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from access.permissions import administration, forms
from access.permissions.views.accounts import AdminForm
from archives.models import Department, Role
from pagekit.lists import Column, ListPage
from pagekit.registry import Link
from pagekit.rules import for_roles


@for_roles(Role.ADMIN)
class Groups(ListPage):
    title = _("User groups")
    subtitle = _("An officer can grant records to a whole group.")
    actions = [Link(_("New group"), reverse_lazy("permissions:new_group"), primary=True)]
    columns = [
        Column(
            _("Name of the group"),
            "name",
            link=lambda row: reverse("permissions:group", args=[row.pk]),
            style="wide",
        ),
        Column(_("Members"), "members", style="number"),
    ]
    export_formats = ()

    def get_queryset(self) -> QuerySet[Group]:
        return Group.objects.annotate(members=Count("user")).order_by("name")


class EditGroup(AdminForm):
    breadcrumbs = [(_("User groups"), reverse_lazy("permissions:groups"))]
    form_class = forms.GroupForm

    @cached_property
    def group(self) -> Group:
        return get_object_or_404(Group, pk=self.kwargs["pk"]) if self.kwargs else Group()

    def get_title(self) -> Any:
        return self.group.name or _("New group")

    def adapt_form(self, form: Any) -> None:
        super().adapt_form(form)
        form.fields["members"].queryset = accounts = administration.accounts_of(self.user)
        form.fields["members"].label_from_instance = forms.full_label
        if self.group.pk:
            form.initial = {"name": self.group.name, "members": accounts.filter(groups=self.group)}

    def perform(self, form: Any) -> None:
        administration.save_group(self.user, self.group, **form.cleaned_data)


@for_roles(Role.ADMIN)
class Departments(ListPage):
    title = _("Departments")
    subtitle = _("A department appears by itself when its first record is filed. Give it its name here.")
    actions = [Link(_("New department"), reverse_lazy("permissions:new_department"), primary=True)]
    columns = [
        Column(
            _("Department code"),
            "code",
            link=lambda row: reverse("permissions:department", args=[row.pk]),
            style="code",
        ),
        Column(_("Name of the department"), "name"),
        Column(_("Fonds"), "fonds"),
        Column(_("Members"), "members", style="number"),
    ]
    export_formats = ()

    def get_queryset(self) -> QuerySet[Department]:
        counted = administration.departments_of(self.user).annotate(
            members=Count("membership__user", distinct=True)
        )
        return counted.order_by("fonds__code", "code")


class EditDepartment(AdminForm):
    breadcrumbs = [(_("Departments"), reverse_lazy("permissions:departments"))]
    form_class = forms.DepartmentForm

    def get_title(self) -> Any:
        return _("Rename the department") if self.kwargs else _("New department")

    def adapt_form(self, form: Any) -> None:
        super().adapt_form(form)
        if self.kwargs:
            department = get_object_or_404(administration.departments_of(self.user), pk=self.kwargs["pk"])
            form.initial = {name: getattr(department, name) for name in form.fields}
            form.fields["fonds"].disabled = form.fields["code"].disabled = True

    def perform(self, form: Any) -> None:
        administration.name_department(self.user, new=not self.kwargs, **form.cleaned_data)
