from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.core.models import KEEPERS, User
from archives.keeping.conversion.models import TARGETS
from archives.records.gate import Action
from archives.records.models import RecordFile
from infopack.converting import Target
from infopack.converting.routes import formats_for


class PlanForm(forms.Form):
    fonds: Any = forms.ModelChoiceField(label=_("Fonds"), queryset=None, empty_label=None)
    target = forms.ChoiceField(
        label=_("Convert to"), choices=TARGETS, widget=forms.RadioSelect, initial=Target.PDF.value
    )
    formats = forms.MultipleChoiceField(label=_("Source formats"), widget=forms.CheckboxSelectMultiple)
    year = forms.IntegerField(
        label=_("Year"),
        required=False,
        min_value=1000,
        max_value=9999,
        help_text=_("Leave it empty for all years."),
    )
    reason = forms.CharField(label=_("Reason for converting"), widget=forms.Textarea, max_length=1000)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        convertible = frozenset().union(*map(formats_for, Target))
        files = RecordFile.objects.visible_to(user, Action.MANAGE).components().filter(format__in=convertible)
        held = files.order_by("format").values_list("format", flat=True).distinct()
        fields: dict[str, Any] = self.fields
        fields["fonds"].queryset = user.fonds_with(*KEEPERS)
        fields["formats"].choices = [(name, name.upper()) for name in held]

    def clean(self) -> None:
        target, formats = self.cleaned_data.get("target"), self.cleaned_data.get("formats", [])
        if target and (unfit := sorted(set(formats) - formats_for(Target(target)))):
            message = _(
                "%(formats)s cannot be converted to “%(target)s”. Untick it, or choose another target."
            )
            self.add_error(
                "formats", message % {"formats": ", ".join(unfit).upper(), "target": TARGETS[target]}
            )


class CommentForm(forms.Form):
    comment = forms.CharField(label=_("Comment"), widget=forms.Textarea, max_length=1000, required=False)


class ReasonForm(forms.Form):
    comment = forms.CharField(label=_("Reason"), widget=forms.Textarea, max_length=1000)


class ReviewForm(forms.Form):
    # Not a one-line field, where Enter after describing a fault would press the first button and pass it.
    comment = forms.CharField(
        label=_("What is wrong, if anything"),
        widget=forms.Textarea({"rows": 2}),
        max_length=1000,
        required=False,
    )
