"""A copy beside its original, page by page, and the verdict on it."""

import base64
from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS
from archives.keeping.conversion import events, planning
from archives.keeping.conversion.forms import ReviewForm
from archives.keeping.conversion.models import Item, Review
from archives.keeping.conversion.views.plans import BREADCRUMBS, TONES, comparison_url
from archives.keeping.conversion.wording import findings
from archives.records.contents import source_of
from archives.records.gate import Action
from archives.records.models import RecordFile
from infopack.converting.running import text_of
from infopack.rendering import DRAWN_DIRECTLY, draw_page
from infopack.text import InputError
from pagekit.pages import Crumbs, FormPage
from pagekit.rules import for_roles

_WIDTH = 900
_CHARACTERS = 50_000


def _side(file: RecordFile, number: int) -> dict[str, Any]:
    """An office file is shown as its text: drawing it would take the very converter that is being checked."""
    source = source_of(file.record, file)
    try:
        if file.format not in DRAWN_DIRECTLY:
            return {"file": file, "text": text_of(source, file.name, _CHARACTERS)}
        return {
            "file": file,
            "picture": base64.b64encode(draw_page(source, file.format, number - 1, _WIDTH)).decode(),
        }
    except InputError as error:
        return {"file": file, "problem": error}


@for_roles(*KEEPERS)
class Compare(FormPage):
    template_name = "conversion/compare.html"
    title = _("Compare the copy with its original")
    form_class = ReviewForm

    @cached_property
    def item(self) -> Any:
        files = RecordFile.objects.visible_to(self.user, Action.MANAGE)
        items = Item.objects.filter(file__in=files, copy__in=files).select_related("plan__fonds")
        return get_object_or_404(items, plan__uuid=self.kwargs["uuid"], position=self.kwargs["position"])

    def get_breadcrumbs(self) -> Crumbs:
        return [*BREADCRUMBS, (self.item.plan.number, self.item.plan.get_absolute_url())]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        item, asked = self.item, self.request.GET.get("page", "")[:6]
        pages = item.copy.pages or 1
        number = min(pages, max(1, int(asked))) if asked.isdecimal() else 1
        detail = {"file": item.file.name, "page": number, "plan": item.plan.number}
        events.COPY_COMPARED.write(self.user, record=item.file.record, detail=detail)
        return super().get_context_data(
            item=item,
            tone=TONES.get(item.outcome, ""),
            review_tone=TONES.get(item.review, ""),
            findings=findings(item),
            sides=[
                (_("Original"), _side(item.file, number)),
                (_("Converted copy"), _side(item.copy, number)),
            ],
            number=number,
            pages=pages,
            may_review=planning.may_review(item),
            **kwargs,
        )

    def perform(self, form: ReviewForm) -> Any:
        item, faithful = self.item, self.request.POST.get("verdict") == Review.FAITHFUL
        planning.review_copy(item, self.user, faithful, form.cleaned_data["comment"])
        following = item.plan.items.filter(review=Review.DUE, copy__isnull=False).first()
        return comparison_url(following) if following else item.plan
