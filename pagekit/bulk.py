"""Actions on the selected rows of a list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from pagekit import versions
from pagekit.display import Label, as_text
from pagekit.pages import show_refusal
from pagekit.refusals import REFUSALS

ROWS_NAMED = 10


@dataclass(frozen=True)
class BulkAction:
    """`run(request, rows, answers)` returns a message for the user, or a response.

    With a `form` (a form class, or a function of the POST data or None) or a `warning`, a page first shows
    what is selected and asks. A refusal from `run` is shown to the user.
    """

    name: str
    label: Label
    run: Callable[[Any, Any, dict[str, Any]], Any]
    form: Callable[[Any], forms.BaseForm] | None = None
    warning: Label = ""
    danger: bool = False
    repeatable: bool = False  # the answer is a download
    acts_on: Callable[[Any], QuerySet[Any]] | None = None  # gives the rows that the selected ones hold


def run_bulk_action(
    request: HttpRequest, action: BulkAction, matching: QuerySet[Any], list_title: Label
) -> HttpResponseBase:
    """Apply an action to those of the `matching` rows that the request selects."""
    selected = _selected(request, matching)
    rows = action.acts_on(selected) if action.acts_on else selected
    count = rows.count()
    if not count:
        empty = _("There is nothing in what you selected.")
        messages.warning(request, empty if selected.exists() else _("Select at least one row first."))
        return redirect(request.get_full_path())

    confirmed = request.POST.get("confirmed_count")
    form = (action.form or forms.Form)(request.POST if confirmed else None)
    asks = bool(action.form or action.warning)
    version = versions.digest_of(sorted(rows.values_list("pk", flat=True))) if asks else ""
    if asks and confirmed and (confirmed, request.POST.get(versions.FIELD, version)) != (str(count), version):
        form.add_error(None, _("The list has changed meanwhile. Check the selection and confirm again."))
    if asks and not form.is_valid():
        return _ask(request, action, rows, count, version, form, list_title)
    try:
        outcome = action.run(request, rows, form.cleaned_data if asks else {})
    except REFUSALS as error:
        if asks:
            show_refusal(form, error)
            return _ask(request, action, rows, count, version, form, list_title)
        messages.error(request, as_text(error))
        return redirect(request.get_full_path())
    if isinstance(outcome, HttpResponseBase):
        return outcome
    if outcome:
        messages.success(request, as_text(outcome))
    return redirect(request.get_full_path())


def _selected(request: HttpRequest, matching: QuerySet[Any]) -> QuerySet[Any]:
    if request.POST.get("all_matching"):
        return matching
    try:
        return matching.filter(pk__in=request.POST.getlist("selected"))
    except (ValueError, ValidationError):
        return matching.none()


def _ask(
    request: HttpRequest,
    action: BulkAction,
    rows: QuerySet[Any],
    count: int,
    version: str,
    form: forms.BaseForm,
    list_title: Label,
) -> HttpResponseBase:
    names = [str(row) for row in rows[:ROWS_NAMED]] + (["…"] if count > ROWS_NAMED else [])
    selection = [(key, value) for key in ("selected", "all_matching") for value in request.POST.getlist(key)]
    context = {
        "title": action.label,
        "breadcrumbs": [(list_title, request.get_full_path())],
        "facts": [(_("Rows selected"), f"{count:,}"), (_("Selection"), "\n".join(names))],
        "form": form,
        "carried": [
            *selection,
            ("bulk_action", action.name),
            ("confirmed_count", count),
            (versions.FIELD, version),
        ],
        "warning": action.warning,
        "danger": action.danger,
        "repeatable": action.repeatable,
        "submit_label": action.label,
        "cancel_url": request.get_full_path(),
    }
    return render(request, "pagekit/form.html", context)
