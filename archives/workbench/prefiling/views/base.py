"""What the pre-filing pages have in common: the fonds or the document that they are about."""

from collections.abc import Sequence
from functools import cached_property

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds
from archives.schedules.suggesting import Suggestion, suggest
from archives.workbench.prefiling.components import Slot, slots_of
from archives.workbench.prefiling.models import STAFF, Document, State
from pagekit.display import Tab
from pagekit.pages import Crumbs, Page

TITLE = _("Pre-filing")
TONES: dict[str, str] = {
    State.COLLECTING: "",
    State.ARRANGING: "warn",
    State.CHECKING: "info",
    State.FILED: "good",
    State.RETURNED: "bad",
}


def url_in(fonds: Fonds, name: str) -> str:
    return f"{reverse(f'prefiling:{name}')}?fonds={fonds.uuid}"


class InFonds(Page):
    """The fonds is named in the query, and is otherwise the user's first."""

    roles: tuple[str, ...] = STAFF

    @cached_property
    def choices(self) -> list[Fonds]:
        return list(self.user.fonds_with(*self.roles))

    @cached_property
    def fonds(self) -> Fonds:
        asked = self.request.GET.get("fonds")
        for fonds in self.choices:
            if not asked or asked == str(fonds.uuid):
                return fonds
        raise Http404

    def get_tabs(self) -> Sequence[Tab]:
        tabs = [Tab(str(fonds), f"?fonds={fonds.uuid}", fonds == self.fonds) for fonds in self.choices]
        return tabs if len(tabs) > 1 else []


class OfDocument(Page):
    @cached_property
    def document(self) -> Document:
        visible = Document.objects.visible_to(self.user).select_related("fonds", "department")
        return get_object_or_404(visible, uuid=self.kwargs["uuid"])

    @cached_property
    def suggestions(self) -> list[Suggestion]:
        document = self.document
        return suggest(document.fonds, document.title, document.opening_text, user=self.user)

    @cached_property
    def slots(self) -> list[Slot]:
        is_open = not self.document.retention and self.suggestions
        return slots_of(self.document, self.suggestions[0].item.components if is_open else ())

    def slot(self, key: str | None) -> Slot:
        for slot in self.slots:
            if slot.key == key:
                return slot
        raise Http404

    def get_breadcrumbs(self) -> Crumbs:
        document = self.document
        return [(TITLE, url_in(document.fonds, "list")), (str(document), document.get_absolute_url())]
