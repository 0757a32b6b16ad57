"""The scheme, a category, and the forms that change them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from msgspec.structs import asdict

from archives.core.models import KEEPERS, Fonds
from archives.records import numbering, scheme_changes
from archives.records.categories import name_of, scheme_of
from archives.workbench.categories import forms, mapping
from infopack.categories import STANDARD, Category, Field
from infopack.schemes import LARGEST_FILE, read_scheme, write_scheme
from pagekit.display import Label, Tab
from pagekit.downloads import download_response
from pagekit.pages import ConfirmPage, Crumbs, Facts, FormPage, Page
from pagekit.registry import Link
from pagekit.rules import for_roles

TITLE = _("Categories and fields")
_NOTHING_LOST = _("Records keep their values. One that no longer fits is marked on the record's page.")


class OfFonds(Page):
    @cached_property
    def fonds(self) -> Fonds:
        kept = self.user.fonds_with(*KEEPERS)
        if not (fonds := (kept.filter(uuid=self.kwargs["uuid"]) if self.kwargs else kept).first()):
            raise Http404
        return fonds

    def url(self, name: str, *args: str) -> str:
        return reverse(f"categories:{name}", args=[self.fonds.uuid, *args])

    def get_breadcrumbs(self) -> Crumbs:
        return [(TITLE, self.url("scheme"))]

    def example_code(self, code: str) -> str:
        year = timezone.localdate().year
        place = numbering.Place(
            category=code, year=year, retention="D30", department="01", classification="01"
        )
        return numbering.first_code(self.fonds, place)


class OfCategory(OfFonds):
    @cached_property
    def category(self) -> Category:
        for category in scheme_of(self.fonds):
            if category.code == self.kwargs["category"]:
                return category
        raise Http404

    def url(self, name: str, *args: str) -> str:
        return super().url(name, *args) if name == "scheme" else super().url(name, self.category.code, *args)

    def get_breadcrumbs(self) -> Crumbs:
        return [*super().get_breadcrumbs(), (name_of(self.fonds, self.category.code), self.url("category"))]


@for_roles(*KEEPERS)
class Scheme(OfFonds, TemplateView):
    title = TITLE
    template_name = "categories/scheme.html"

    def get_breadcrumbs(self) -> Crumbs:
        return []

    def get_tabs(self) -> Sequence[Tab]:
        kept = self.user.fonds_with(*KEEPERS)
        tabs = [
            Tab(str(one), reverse("categories:scheme", args=[one.uuid]), one == self.fonds) for one in kept
        ]
        return tabs if len(tabs) > 1 else []

    def get_actions(self) -> Sequence[Link]:
        return [
            Link(_("Prescribed code patterns"), f"{reverse('prefiling:patterns')}?fonds={self.fonds.uuid}"),
            Link(_("Export the scheme"), f"{self.url('scheme')}?export=json"),
            Link(_("Import a scheme"), self.url("import")),
            Link(_("Add a category"), self.url("new"), primary=True),
        ]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "export" in request.GET:
            return download_response(write_scheme(scheme_of(self.fonds)), f"{self.fonds.code}-门类方案.json")
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = [
            (
                one,
                name_of(self.fonds, one.code),
                forms.ARRANGEMENTS[one.by_volume],
                self.example_code(one.code),
            )
            for one in scheme_of(self.fonds)
        ]
        return super().get_context_data(fonds=self.fonds, rows=rows, **kwargs)


@for_roles(*KEEPERS)
class Import(OfFonds, FormPage):
    title = submit_label = _("Import a scheme")
    intro = _(
        "Each category in the file takes the place of the one with its code, and the others stay. "
        "Records keep their values, and a personal field stays personal."
    )
    form_class = forms.ImportForm

    def perform(self, form: Any) -> None:
        file = form.cleaned_data["file"]
        categories = read_scheme(file.read(LARGEST_FILE + 1), file.name)
        scheme_changes.import_scheme(self.fonds, self.user, categories)
        messages.success(self.request, _("Categories imported: %(count)d") % {"count": len(categories)})


@for_roles(*KEEPERS)
class NewCategory(OfFonds, FormPage):
    title = _("Add a category")
    form_class = forms.CategoryForm
    success_message = _("The category is saved.")

    def perform(self, form: Any) -> str:
        scheme_changes.add_category(self.fonds, self.user, Category(**form.values))
        return self.url("category", form.values["code"])


@for_roles(*KEEPERS)
class CategoryPage(OfCategory, TemplateView):
    template_name = "categories/category.html"

    def get_title(self) -> Label:
        return name_of(self.fonds, self.category.code)

    def get_breadcrumbs(self) -> Crumbs:
        return super().get_breadcrumbs()[:1]

    def get_actions(self) -> Sequence[Link]:
        links = [Link(_("Add a field"), self.url("field"), primary=True)]
        if self.category.fields:
            links[:0] = [
                Link(_("Values that do not fit"), self.url("misfits")),
                Link(_("Move kept columns to fields"), self.url("mapping")),
            ]
        if all(one.code != self.category.code for one in STANDARD):
            links.insert(0, Link(_("Remove the category"), self.url("remove"), danger=True))
        return links

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        category, own = self.category, numbering.own_pattern(self.fonds, self.category.code)
        components = [str(forms.COMPONENTS.get(role, role)) for role in category.required_components]
        if category.holds_documents:
            components.insert(0, str(_("Those that the regulations ask of documents")))
        facts = [
            (_("Code of the category"), category.code),
            (forms.CategoryForm.base_fields["by_volume"].label, forms.ARRANGEMENTS[category.by_volume]),
            (_("Code pattern"), own.text if own else _("As the regulations prescribe")),
            (_("Example of a code"), self.example_code(category.code)),
            (_("Required components"), "、".join(components) or _("None")),
            (_("Formats of the main file"), " ".join(category.formats).upper() or _("As the fonds allows")),
        ]
        fields = [
            (one, forms.TYPES[one.type], forms.STANDS_FOR.get(one.stands_for)) for one in category.fields
        ]
        urls = {f"{name}_url": self.url(name) for name in ("change", "field", "remove_field")}
        return super().get_context_data(category=category, facts=facts, fields=fields, **urls)


@for_roles(*KEEPERS)
class ChangeCategory(OfCategory, FormPage):
    title = _("Change the category")
    form_class = forms.CategoryForm
    success_message = NewCategory.success_message

    def get_initial(self) -> dict[str, Any]:
        return {name: list(v) if isinstance(v, tuple) else v for name, v in asdict(self.category).items()}

    def adapt_form(self, form: Any) -> None:
        del form.fields["code"]

    def perform(self, form: Any) -> None:
        scheme_changes.change_category(self.fonds, self.user, self.category.code, **form.values)


@for_roles(*KEEPERS)
class RemoveCategory(OfCategory, ConfirmPage):
    title = submit_label = _("Remove the category")
    intro = _("Only a category without records can be removed.")
    danger = True

    def perform(self, form: Any) -> str:
        scheme_changes.remove_category(self.fonds, self.user, self.category.code)
        return self.url("scheme")


class OfField(OfCategory):
    @cached_property
    def field(self) -> Field | None:
        """The query names it, by its key."""
        known = {one.key: one for one in (*self.category.fields, *self.category.removed_fields)}
        if (key := self.request.GET.get("key", "")) and key not in known:
            raise Http404
        return known.get(key)


@for_roles(*KEEPERS)
class SaveField(OfField, FormPage):
    form_class = forms.FieldForm
    intro = _NOTHING_LOST
    success_message = _("The field is saved.")

    def get_title(self) -> Label:
        return _("Change the field") if self.field else _("Add a field")

    def get_initial(self) -> dict[str, Any]:
        if not self.field:
            return {}
        position = self.category.fields.index(self.field) + 1 if self.field in self.category.fields else None
        return asdict(self.field) | {"choices": "\n".join(self.field.choices), "position": position}

    def perform(self, form: Any) -> str | None:
        position, user = form.cleaned_data.pop("position"), self.user
        field = Field(key=self.field.key if self.field else "", **form.cleaned_data)
        field = scheme_changes.save_field(
            self.fonds, user, self.category.code, field, position and position - 1
        )
        records = mapping.records_in(self.fonds, self.category.code, user)
        if unfit := mapping.misfits(records, Category(code="", name="", fields=(field,))):
            message = _("Records whose value does not fit the field: %(count)d. They keep it.")
            messages.warning(self.request, message % {"count": len(unfit)})
            return self.url("misfits")
        return None


@for_roles(*KEEPERS)
class RemoveField(OfField, ConfirmPage):
    title = submit_label = _("Remove the field")
    intro = _("Forms and lists lose the field. Records keep their values, and you can put the field back.")

    def get_facts(self) -> Facts:
        if not self.field:
            raise Http404
        return [(_("Name of the field"), self.field.label)]

    def perform(self, form: Any) -> None:
        scheme_changes.remove_field(self.fonds, self.user, self.category.code, self.request.GET["key"])
