"""The words of the log. A feature explains what its events hold in its `log_terms.py`, found by name.

An event needs no more than its label to read as a sentence. A new key of a detail needs a `Term`, and a new
kind of subject a `subject`.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model

from pagekit.display import Label, as_text
from pagekit.features import feature_modules

Words = Mapping[Any, Any] | Callable[[str], Any]


@dataclass(frozen=True)
class Term:
    """One key of a detail.

    `words` gives the label of each value of a closed set, such as `dict(Decision.choices)`. An auditor sees
    those values, numbers and digests; other text only if the term is `harmless`, which means that it never
    says what a record says. `show` rewords other text, and `between` joins a list.
    """

    label: Label
    words: Words | None = None
    harmless: bool = False
    show: Callable[[str], Any] | None = None
    between: str = ""

    def word_for(self, value: str) -> str:
        words = self.words or {}
        return as_text(words(value) if callable(words) else words.get(value))


@dataclass(frozen=True)
class _Subject:
    label: Label
    model: type[Model] | None
    name: Callable[[Any], Any]
    key: str


_terms: dict[tuple[str, str], Term] = {}
_subjects: dict[str, _Subject] = {}


def explain(scope: str = "", /, **terms: "Term | Label") -> None:
    """Terms, or just labels, for every event, for a family such as `transfer`, or for one kind.

    A scope that is itself a key, such as `changes`, explains the keys nested in it.
    """
    for key, term in terms.items():
        _terms[scope, key] = term if isinstance(term, Term) else Term(term)


def subject(
    prefix: str,
    label: Label,
    model: type[Model] | None = None,
    name: Callable[[Any], Any] = str,
    key: str = "uuid",
) -> None:
    """How to call `prefix:id` and `urn:lantai:prefix:id`. Auditors read the name, so it is never a title."""
    _subjects[prefix] = _Subject(label, model, name, key)


@cache
def _load() -> None:
    list(feature_modules("log_terms"))


def term_for(kind: str, key: str, within: str = "") -> Term | None:
    _load()
    scopes = ([within] if within else []) + [kind, kind.partition(".")[0], ""]
    return next((_terms[scope, key] for scope in scopes if (scope, key) in _terms), None)


def name_of(reference: str) -> str:
    """`批次 20170717001` for a batch's id; the label alone if it is gone; empty for what is no reference."""
    _load()
    prefix, colon, identifier = reference.removeprefix("urn:lantai:").partition(":")
    if not colon or not (known := _subjects.get(prefix)):
        return ""
    row = None
    if known.model:
        with suppress(ValidationError):
            row = known.model._default_manager.filter(**{known.key: identifier}).first()
    name = known.name(row) if row else "" if known.key == "uuid" else identifier
    return f"{known.label} {as_text(name)}".strip()
