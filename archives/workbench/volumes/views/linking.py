"""The preview of linking existing entries into volumes."""

from functools import cached_property
from typing import Any

from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.core.jobs import start_job
from archives.core.models import KEEPERS
from archives.core.refusals import Refused
from archives.workbench.prefiling.views.base import InFonds
from archives.workbench.volumes import linking, tasks
from archives.workbench.volumes.views.volume_list import TITLE
from pagekit.pages import ConfirmPage
from pagekit.paging import paginate
from pagekit.rules import for_roles


@for_roles(*KEEPERS)
class LinkEntries(InFonds, ConfirmPage):
    roles = KEEPERS
    title = _("Link existing entries into volumes")
    template_name = "volumes/linking.html"
    breadcrumbs = [(TITLE, reverse_lazy("volumes:list"))]

    @property
    def code_start(self) -> str:
        return self.request.GET.get("prefix", "").replace("\0", "").strip()

    @cached_property
    def proposals(self) -> list[linking.Proposal]:
        return linking.propose(self.fonds, self.code_start) if self.choices else []

    def get_shown_state(self) -> str:
        return linking.digest_of(self.proposals)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            page=paginate(self.request, self.proposals, 100),
            prefix=self.code_start,
            new_count=sum(not one.held for one in self.proposals),
            item_count=sum(len(one.items) for one in self.proposals),
            heading_count=sum(bool(one.heading) for one in self.proposals),
            **kwargs,
        )

    def perform(self, form: Any) -> Any:
        if not self.proposals:
            raise Refused(_("No entry is left to link"))
        return start_job(
            tasks.link,
            user=self.user,
            fonds=self.fonds,
            next_url=reverse("volumes:list"),
            of_fonds=self.fonds.pk,
            prefix=self.code_start,
            previewed=self.get_shown_state(),
        )
