from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.workbench.boxes import finding_aids, volume_papers


def _millimetres(label: Any, *sizes: int, initial: int) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label, coerce=int, choices=[(mm, f"{mm} mm") for mm in sizes], initial=initial
    )


class PackingForm(forms.Form):
    first_box = forms.IntegerField(
        label=_("Box number"),
        required=False,
        min_value=1,
        max_value=10**6,
        help_text=_("Left empty, the next free one. The number of a box that exists adds to that box."),
    )
    per_box = forms.IntegerField(
        label=_("How many go into a box"),
        required=False,
        min_value=1,
        max_value=10**6,
        help_text=_("A new box begins after this many, and with each series, category or retention."),
    )


class BoxPapersForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What to print"),
        choices=list(finding_aids.KINDS.items()),
        widget=forms.RadioSelect,
        initial="box",
    )
    thickness = _millimetres(_("Thickness of the box"), 20, 30, 40, 50, initial=40)
    remarks = forms.CharField(
        label=_("Remarks for the remarks sheet"),
        required=False,
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
    )


class FindingAidForm(PackingForm, BoxPapersForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["kind"].initial = "catalogue"
        self.fields["first_box"].help_text = _(
            "With a number, records that are in no box yet are put into boxes from this one on, and "
            "stay there."
        )


class VolumePapersForm(forms.Form):
    papers = forms.MultipleChoiceField(
        label=_("What to print"),
        choices=list(volume_papers.PAPERS.items()),
        widget=forms.CheckboxSelectMultiple,
        initial=["cover", "spine", "contents", "remarks"],
    )
    spine = _millimetres(_("Thickness of the volume"), 10, 15, 20, initial=15)


class PlaceForm(forms.Form):
    room = forms.CharField(label=_("Storeroom"), max_length=50)
    cabinet = forms.CharField(label=_("Cabinet"), max_length=50, required=False)
    shelf = forms.CharField(label=_("Shelf level"), max_length=50, required=False)
