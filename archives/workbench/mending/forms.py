from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from archives.core.models import Fonds
from archives.records.documents import KeptComponent
from archives.records.models import Record
from archives.workbench.mending import paper
from archives.workbench.mending.corrections import correctable_columns
from infopack.model import Description

_LINES = forms.Textarea(attrs={"rows": 2})


class CorrectionForm(forms.Form):
    def __init__(self, *args: Any, record: Record | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fonds, description = (
            (record.fonds, record.document.description) if record else (Fonds(), Description())
        )
        for column in correctable_columns(fonds, description):
            self.fields[column.name] = column.form_field(
                column.get(description), required=column.name == "title"
            )
        self.fields["retention"].help_text = _("It can only be lengthened here.")
        self.fields["reason"] = forms.CharField(label=_("Reason for the correction"), widget=_LINES)


class PaperTwinForm(forms.Form):
    paper_code = forms.CharField(label=_("Archival code of the paper twin"), required=False, max_length=200)
    location = forms.CharField(
        label=_("Where it is kept"),
        required=False,
        max_length=200,
        help_text=_("Room, cabinet and box. Leave both fields empty if there is no paper twin."),
    )


class ConditionsForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, label in paper.CONDITIONS.items():
            self.fields[name] = forms.CharField(label=label, required=False, max_length=1000, widget=_LINES)


class LateComponentForm(forms.Form):
    position = forms.TypedChoiceField(label=_("Missing component"), coerce=int)
    file = forms.FileField(label=_("File"))
    reason = forms.CharField(label=_("Why it comes only now"), widget=_LINES)
    scan_attestation = forms.CharField(
        label=_("Outside virus scan"), help_text=_("Which program found the file clean, and when.")
    )

    def __init__(self, *args: Any, gaps: dict[int, KeptComponent], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["position"].choices = [(n, gap.name) for n, gap in gaps.items()]  # type: ignore[attr-defined]
        self.fields["scan_attestation"].required = not settings.LANTAI_CLAMD
