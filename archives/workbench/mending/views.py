"""Pages for correcting and completing a record, and for article 16's checklist."""

import tempfile
from pathlib import Path
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, Fonds, Role
from archives.core.outside_files import saving_upload
from archives.records.exports import log_export
from archives.records.gate import Action
from archives.records.models import Record
from archives.records.views.record_forms import RecordFormPage
from archives.records.views.requests import own_fonds
from archives.workbench.mending import corrections, forms, late_components, paper
from infopack.retention import retention_label
from pagekit.lists import Column, ListPage
from pagekit.pages import Facts, FormPage, in_route
from pagekit.rules import for_roles


@for_roles(*KEEPERS)
class Correct(RecordFormPage):
    title = _("Correct the metadata")
    intro = _(
        "The package as received is not changed. The old values stay on the record's page and in the store."
    )
    form_class = forms.CorrectionForm
    success_message = _("The correction is filed as a new version.")
    form_arguments = ["record"]

    def get_initial(self) -> dict[str, Any]:
        return {"retention": retention_label(self.record.retention).zh}

    def perform(self, form: Any) -> None:
        corrections.correct(self.record, self.user, form.cleaned_data["reason"], form.cleaned_data)


@for_roles(*KEEPERS)
class PaperTwin(RecordFormPage):
    title = _("Paper twin")
    form_class = forms.PaperTwinForm
    success_message = _("The paper twin is noted.")

    def get_initial(self) -> dict[str, Any]:
        document = self.record.document
        return {"paper_code": document.description.paper_code, "location": document.paper_location}

    def perform(self, form: Any) -> None:
        paper.note_paper_twin(self.record, self.user, **form.cleaned_data)


@for_roles(*KEEPERS)
class SupplyComponent(RecordFormPage):
    title = _("Supply a missing component")
    form_class = forms.LateComponentForm
    submit_label = _("Check and file")
    success_message = _("The component is filed as a new version, with a receipt of its own.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"gaps": late_components.gaps_in(self.record.document)}

    def perform(self, form: Any) -> None:
        answers = dict(form.cleaned_data)
        upload = answers.pop("file")
        with saving_upload(upload.name), tempfile.NamedTemporaryFile() as copy:
            copy.writelines(upload.chunks())
            copy.flush()
            late_components.supply_component(
                self.record, path=Path(copy.name), name=upload.name, actor=self.user, **answers
            )


@for_roles(Role.OFFICER)
class ConditionsList(ListPage):
    title = _("Filing without paper")
    subtitle = _(
        "Article 16 allows it while four conditions are met. The office declares them; Lantai cannot know."
    )
    columns = [
        Column(
            _("Fonds"), str, sort="code", link=lambda fonds: reverse("upkeep:conditions", args=[fonds.uuid])
        ),
        Column(
            _("Conditions met"),
            lambda fonds: f"{len(paper.checklist_of(fonds)['evidence'])} / {len(paper.CONDITIONS)}",
            tone=lambda fonds: "good" if paper.may_file_without_paper(fonds) else "warn",
        ),
        Column(_("Declared by"), lambda fonds: paper.checklist_of(fonds).get("declared_by")),
        Column(_("Date"), lambda fonds: paper.checklist_of(fonds).get("declared_on")),
    ]

    def get_queryset(self) -> QuerySet[Fonds]:
        return self.user.fonds_with(Role.OFFICER)


@for_roles(Role.OFFICER)
class Conditions(FormPage):
    title = _("Conditions for filing without paper")
    intro = _(
        "For each condition that is met, say how the office knows: a report, a contract, a test. "
        "Leave the others empty."
    )
    breadcrumbs = [(ConditionsList.title, reverse_lazy("upkeep:conditions_list"))]
    form_class = forms.ConditionsForm
    success_message = _("The checklist is recorded.")
    fonds = in_route(own_fonds, Role.OFFICER)

    def get_facts(self) -> Facts:
        return [(_("Fonds"), self.fonds)]

    def get_initial(self) -> dict[str, Any]:
        return dict(paper.checklist_of(self.fonds)["evidence"])

    def perform(self, form: Any) -> None:
        paper.declare_conditions(self.fonds, self.user, form.cleaned_data)


@for_roles(*KEEPERS)
class Gaps(ListPage):
    title = _("Records filed with a gap")
    columns = [
        Column(_("Archival code"), "code", sort="sort_key", link=True, style="code"),
        Column(_("Title"), "title", style="wide"),
        Column(
            _("Missing component"),
            lambda record: "；".join(
                f"{gap.name}（{gap.reason}）" for gap in late_components.gaps_in(record.document).values()
            ),
            link=lambda record: reverse("upkeep:supply", args=[record.uuid]),
        ),
    ]
    empty_title = _("No record lacks a component")

    def get_queryset(self) -> QuerySet[Record]:
        return Record.objects.visible_to(self.user, Action.MANAGE).filter(has_gap=True)

    def on_export(self, rows: QuerySet[Record], format: str) -> None:
        log_export(self.user, rows, list="gaps")
