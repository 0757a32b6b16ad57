"""Pages that need no template of their own: a form, and a confirmation."""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import functional
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from django.views.generic.base import ContextMixin

from infopack.text import InputError
from pagekit import versions
from pagekit.display import Label, Tab, as_text
from pagekit.forms import Field
from pagekit.refusals import Refusal
from pagekit.registry import Link, may_open

Crumbs = Sequence[tuple[Label, Label]]
Facts = Sequence[tuple[Any, Any]]
Found = TypeVar("Found")


def in_route(find: Callable[..., Found], *arguments: Any) -> cached_property[Found]:
    """A page's attribute for what its route's `uuid` names: `find(request, uuid, *arguments)`, once."""
    return cached_property(lambda page: find(page.request, page.kwargs["uuid"], *arguments))


class Page(ContextMixin):
    """Fills the head of `pagekit/base.html`. Mix it into any class-based view."""

    request: HttpRequest
    kwargs: dict[str, Any]
    title: Label = ""
    subtitle: Label = ""
    breadcrumbs: Crumbs = ()
    leads_back_to = ""  # an attribute that holds an object, whose own page is the last breadcrumb
    actions: Sequence[Link] = ()
    tabs: Mapping[str, Label] = {}  # by route name; shown to those whom the route admits

    @cached_property
    def user(self) -> Any:
        """The signed-in user; the route's rule has turned away everybody else."""
        return self.request.user

    def get_title(self) -> Label:
        return self.title

    def get_subtitle(self) -> Label:
        return self.subtitle

    def get_breadcrumbs(self) -> Crumbs:
        if not self.leads_back_to:
            return self.breadcrumbs
        subject = getattr(self, self.leads_back_to)
        return [*self.breadcrumbs, (str(subject), subject.get_absolute_url())]

    def get_actions(self) -> Sequence[Link]:
        return self.actions

    def get_tabs(self) -> Sequence[Tab]:
        urls = [(label, reverse(name)) for name, label in self.tabs.items()]
        return [Tab(label, url, url == self.request.path) for label, url in urls if may_open(self.user, url)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        head = {
            "title": self.get_title(),
            "subtitle": self.get_subtitle(),
            "breadcrumbs": self.get_breadcrumbs(),
            "actions": self.get_actions(),
            "page_tabs": self.get_tabs(),
        }
        return super().get_context_data(**head | kwargs)


def show_refusal(form: forms.BaseForm, error: Exception) -> None:
    """Put an operation's refusal into the form's error summary."""
    for message in error.messages if isinstance(error, ValidationError) else [as_text(error)]:
        form.add_error(None, message)


class FormPage(Page, FormView):
    """A form and what it does. With `review`, the answers are shown for checking before `perform` runs."""

    template_name = "pagekit/form.html"
    intro: Label = ""
    warning: Label = ""
    submit_label: Label = _("Save")
    success_message: Label = ""
    danger = False
    review = False  # not for forms with files, which a page cannot carry to the next
    repeatable = False  # the answer is a download, so the form may be sent again
    versioned = True  # False where the first values are only proposals, and nothing stored is edited
    form_arguments: Sequence[str] = ()  # attributes of the page that the form takes by the same names

    def perform(self, form: Any) -> Any:
        """Do it; return a response, or a URL or object to go to. A refusal is shown on the form."""
        raise NotImplementedError

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {name: getattr(self, name) for name in self.form_arguments}

    def get_form(self, form_class: Any = None) -> Any:
        self.adapt_form(form := super().get_form(form_class))
        return form

    def adapt_form(self, form: Any) -> None:
        """Add, drop or narrow fields."""

    def get_facts(self) -> Facts:
        """Label and value pairs, shown above the form, that say what it acts on."""
        return ()

    def get_shown_state(self) -> object:
        """What the user decides on besides the fields. If its `repr` changes, the form must be sent anew."""
        return [as_text(value) for _label, value in self.get_facts()]

    @cached_property
    def version(self) -> str:
        return versions.version_of(self.get_form(), self.get_shown_state()) if self.versioned else ""

    def _is_current(self) -> bool:
        """Whether the version that was sent is the stored one, with everything read afresh."""
        if not self.request.POST.get(versions.FIELD):
            return True
        fresh = copy.copy(self)
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property | functional.cached_property):
                delattr(fresh, name)
        return fresh.version == self.version

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.version or request.POST.get(versions.FIELD, self.version) == self.version:
            with versions.checked_again(self._is_current):
                return super().post(request, *args, **kwargs)
        versions.merge(form := self.get_form(), request.POST[versions.FIELD], self.version)
        return self.form_invalid(form)

    def get_cancel_url(self) -> Label:
        breadcrumbs = self.get_breadcrumbs()
        return breadcrumbs[-1][1] if breadcrumbs else ""

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        page = {
            "intro": self.intro,
            "warning": "" if self.review else self.warning,
            "submit_label": _("Continue") if self.review else self.submit_label,
            "danger": self.danger and not self.review,
            "repeatable": self.repeatable,
            "facts": self.get_facts(),
            "carried": [(versions.FIELD, self.version)] if self.version else [],
            "cancel_url": self.get_cancel_url(),
        }
        return super().get_context_data(**page | kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        if "change_answers" in self.request.POST:
            return self.form_invalid(form)
        if self.review and "reviewed" not in self.request.POST:
            return self._review(form)
        try:
            outcome = self.perform(form)
        except (Refusal, InputError, ValidationError) as error:
            show_refusal(form, error)
            return self.form_invalid(form)
        if self.success_message:
            messages.success(self.request, self.success_message)
        if isinstance(outcome, HttpResponseBase):
            return cast(HttpResponse, outcome)
        return redirect(outcome or self.success_url or self.get_cancel_url() or self.request.get_full_path())

    def _review(self, form: forms.BaseForm) -> HttpResponse:
        answers = [(field.label, cast(Field, field).answer) for field in form.visible_fields()]
        typed = [
            (name, value)
            for name, values in self.request.POST.lists()
            for value in values
            if name != "csrfmiddlewaretoken"
        ]
        context = self.get_context_data(
            form=None,
            reviewing=True,
            subtitle=_("Check your answers before you go on."),
            intro="",
            facts=[*self.get_facts(), *answers],
            carried=[*typed, ("reviewed", "1")],
            warning=self.warning,
            danger=self.danger,
            submit_label=self.submit_label,
        )
        return self.render_to_response(context)


class ConfirmPage(FormPage):
    """Shows `get_facts()` and a `warning`, and runs `perform` on one click. A form is optional."""

    form_class: Any = forms.Form
    submit_label = _("Confirm")
