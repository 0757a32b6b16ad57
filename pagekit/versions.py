"""A form carries the version of what it showed, so that saving it cannot undo what someone did meanwhile.

The version is a digest of each field's stored value. A script's request, without one, is not held up.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django import forms
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from pagekit.refusals import Refusal

FIELD = "shown_version"
_BESIDES = ""  # the key of what the page showed besides its fields
_last_check: ContextVar[Callable[[], bool] | None] = ContextVar("last_check", default=None)


class Stale(Refusal):
    def __str__(self) -> str:
        return _(
            "Nothing was saved: what this page showed was changed meanwhile, "
            "by someone else or in another tab. Check it, and send it again."
        )


def digest_of(value: object) -> str:
    return salted_hmac(FIELD, repr(value), algorithm="sha256").hexdigest()[:16]


def version_of(form: Any, besides: object) -> str:
    """Of a form or a set of forms, before it is validated."""
    if isinstance(form, forms.BaseFormSet):
        return json.dumps({_BESIDES: digest_of((form.initial, besides))})
    fields = {field.name: digest_of(_spelt(field, field.initial)) for field in _stored_fields(form)}
    return json.dumps({_BESIDES: digest_of(besides), **fields})


def merge(form: Any, shown: str, current: str) -> None:
    """Keep what the user typed, bring the other fields up to date, and say at each what has changed."""
    try:
        before, now = dict(json.loads(shown)), json.loads(current)
    except (ValueError, TypeError):
        raise Stale from None
    if isinstance(form, forms.BaseFormSet):
        raise Stale
    form.data, notes = form.data.copy(), {}
    for field in _stored_fields(form):
        if before.get(field.name) == now[field.name]:
            continue
        stored = _spelt(field, field.initial)
        if field.name in before and digest_of(_spelt(field, field.data)) != before[field.name]:
            note = _(
                "This was changed to “%(value)s” meanwhile. Sending the form replaces that by your entry."
            )
        else:
            form.data.setlist(field.html_name, stored)
            note = _("This was changed to “%(value)s” meanwhile, and is shown so here.")
        notes[field.name] = note % {"value": _named(field, stored)}
    form.add_error(None, str(Stale()))
    for name, note in notes.items():
        form.add_error(name, note)


@contextmanager
def checked_again(is_current: Callable[[], bool]) -> Iterator[None]:
    """Within the block, the first `check_again` asks this."""
    token = _last_check.set(is_current)
    try:
        yield
    finally:
        _last_check.reset(token)


def check_again() -> None:
    """A writer calls it once its turn has come, since the one before it may have changed the same thing."""
    if is_current := _last_check.get():
        _last_check.set(None)
        if not is_current():
            raise Stale


def _stored_fields(form: forms.BaseForm) -> list[forms.BoundField]:
    """A computed default, such as today, is nothing stored."""
    return [field for field in form.visible_fields() if not callable(field.field.initial)]


def _spelt(field: forms.BoundField, value: Any) -> list[str]:
    """A value as a browser sends it."""
    if isinstance(field.field.widget, forms.CheckboxInput):
        return ["on"] if value else []
    value = field.field.prepare_value(value)
    values = value if isinstance(value, list | tuple | set | frozenset) else [value]
    return sorted(str(one).replace("\r\n", "\n").strip() for one in values if one not in (None, ""))


def _named(field: forms.BoundField, values: list[str]) -> str:
    if isinstance(field.field.widget, forms.CheckboxInput):
        return _("Yes") if values else _("No")
    labels = {str(value): label for value, label in getattr(field.field, "choices", ())}
    return "、".join(str(labels.get(value, value)) for value in values)
