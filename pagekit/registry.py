"""How an app adds to pages that it does not own. Each app registers in its `extensions.py`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

from django.db.models import TextChoices
from django.http import HttpRequest
from django.urls import URLResolver, get_resolver, get_urlconf, reverse
from django.utils.translation import gettext_lazy as _

from pagekit.display import Label
from pagekit.rules import rule_of


class Section(TextChoices):
    """The groups of the side navigation, in order."""

    FILING = "filing", _("Filing")
    HOLDINGS = "holdings", _("Holdings")
    USE = "use", _("Use")
    KEEPING = "keeping", _("Keeping")
    TRANSFER = "transfer", _("Transfer")
    OVERSIGHT = "oversight", _("Oversight")
    SETTINGS = "settings", _("Settings")


def may_open(user: Any, url: str) -> bool:
    rule = rule_of(_view_at(get_resolver(get_urlconf()), url.partition("?")[0]))
    return rule is not None and rule.admits(user)


@lru_cache(maxsize=512)  # every page asks about each item of the navigation
def _view_at(resolver: URLResolver, path: str) -> Callable[..., Any]:
    return resolver.resolve(path).func


@dataclass(frozen=True)
class NavItem:
    """Shown to those whom its route's rule admits. `count` makes one cheap query."""

    section: Section
    label: Label
    url_name: str
    order: int = 50
    count: Callable[[Any], int] | None = None

    @property
    def url(self) -> str:
        return reverse(self.url_name)


@dataclass(frozen=True)
class Link:
    """A button that leads to another page or, with `post`, sends an empty form to it."""

    label: Label
    url: Label
    primary: bool = False
    danger: bool = False
    post: bool = False


@dataclass(frozen=True)
class Panel:
    title: Label
    template: str
    context: dict[str, Any] = field(default_factory=dict)
    aside: bool = False  # in the narrow column
    flush: bool = False  # without padding, for a table
    folded: bool = False  # until its title is clicked


@dataclass(frozen=True)
class Duty:
    """Something on the home page that needs the user. `state` is overdue, due, soon or met."""

    title: Label
    state: str
    summary: Label
    link: Link
    article: Label = ""
    due: date | None = None


Provider = Callable[..., Iterable[Any]]


class Slot:
    """A place on a page. A provider takes the request and the page's object, and yields what to show."""

    def __init__(self) -> None:
        self._providers: list[tuple[int, Sequence[str], Provider]] = []

    def provider(self, order: int = 50, roles: Sequence[str] = ()) -> Callable[[Provider], Provider]:
        """With `roles`, it is asked only for those who hold one: in its object's fonds, or else anywhere."""

        def register(function: Provider) -> Provider:
            self._providers.append((order, roles, function))
            self._providers.sort(key=lambda entry: entry[0])
            return function

        return register

    def collect(self, request: HttpRequest, *subject: Any) -> list[Any]:
        user: Any = request.user
        return [
            item
            for _order, roles, function in self._providers
            if not roles or user.has_role(*roles, fonds=subject[0].fonds if subject else None)
            for item in function(request, *subject)
        ]


navigation: list[NavItem] = []
duties = Slot()  # (request) -> Duty
home_panels = Slot()  # (request) -> Panel
record_actions = Slot()  # (request, record) -> Link
record_lead = Slot()  # (request, record) -> Panel, atop the page: the thing itself
record_panels = Slot()  # (request, record) -> Panel
record_list_actions = Slot()  # (request) -> a bulk action of the record list
file_actions = Slot()  # (request, record_file) -> Link; must not query, as it runs once a file
scan_actions = Slot()  # (request, record) -> Link, on the one entry of its scanned pages
hit_actions = Slot()  # (request, record_file, query) -> Link, after a search hit; must not query
holdings_tabs = Slot()  # (request) -> Tab, above the lists of records, volumes and boxes
volume_actions = Slot()  # (request, volume) -> Link
volume_panels = Slot()  # (request, volume) -> Panel
volume_list_actions = Slot()  # (request) -> a bulk action on volumes; they have the record list's already
