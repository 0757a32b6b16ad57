from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.schedules.fonds_form import FondsForm
from infopack.tables.schedule import ScheduleEntry
from infopack.tables.schedule_columns import category_code, split_list

NOT_FILED, OTHER_TERM = "not_filed", "other"
PERIODS = {
    "": _("None: this is a heading"),
    "Y": _("Permanent (永久)"),
    "D30": _("30 years"),
    "D10": _("10 years"),
    OTHER_TERM: _("Another fixed term"),
    "长期": _("Long term (older rules)"),
    "短期": _("Short term (older rules)"),
    NOT_FILED: _("Not to be filed"),
}


class ImportForm(FondsForm):
    file = forms.FileField(
        label=_("Schedule file"),
        help_text=_(
            "An Excel, csv or Word table with the columns 归档范围 and 保管期限. It becomes a draft."
        ),
    )


class NewScheduleForm(FondsForm):
    start = forms.ChoiceField(
        label=_("Start from"),
        widget=forms.RadioSelect,
        initial="documents",
        choices=[
            ("documents", _("The starter schedule for documents")),
            ("services", _("The starter schedule, with the scope lists for government services")),
            ("empty", _("An empty schedule")),
        ],
        help_text=_("The starter is a beginning: fit it to your office's duties before you submit it."),
    )


class NameForm(forms.Form):
    title = forms.CharField(label=_("Name of the schedule"), max_length=200)
    label = forms.CharField(
        label=_("Version label"),
        max_length=60,
        help_text=_("If your OA system names a version in its packages, use the same label."),
    )


class ItemForm(forms.Form):
    number = forms.CharField(
        label=_("Item no."),
        max_length=60,
        help_text=_("Such as 8.1.2. If the number is taken, the later items move on by one."),
    )
    text = forms.CharField(label=_("Filing scope"), widget=forms.Textarea, max_length=2000)
    period = forms.ChoiceField(label=_("Retention"), choices=list(PERIODS.items()), required=False)
    years = forms.IntegerField(
        label=_("Years, for another fixed term"), required=False, min_value=1, max_value=999
    )
    keywords = forms.CharField(
        label=_("Keywords"),
        required=False,
        help_text=_("Words in a title that point to this item, parted by semicolons."),
    )
    components = forms.CharField(
        label=_("Required components"),
        required=False,
        help_text=_("Parted by semicolons. They hold for the items below too."),
    )
    category = forms.CharField(label=_("Category code, such as WS"), required=False, max_length=32)
    class_name = forms.CharField(label=_("Class name"), required=False, max_length=200)
    note = forms.CharField(label=_("Remark"), required=False, max_length=2000)

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("period") == OTHER_TERM:
            given["period"] = f"D{given['years']}" if given.get("years") else ""
            if not given["period"]:
                self.add_error("years", _("Give the number of years."))

    def entry(self) -> ScheduleEntry:
        given = self.cleaned_data
        filed = given["period"] != NOT_FILED
        return ScheduleEntry(
            number=given["number"],
            text=" ".join(given["text"].split()),
            retention=given["period"] if filed else "",
            filed=filed,
            category=category_code(given["category"]),
            class_name=given["class_name"],
            keywords=split_list(given["keywords"]),
            components=split_list(given["components"]),
            note=given["note"],
        )


class StepForm(forms.Form):
    comment = forms.CharField(
        label=_("Opinion or note"), widget=forms.Textarea, required=False, max_length=2000
    )
    steps_seen = forms.IntegerField(widget=forms.HiddenInput)


class ItemChoiceForm(forms.Form):
    item = forms.ChoiceField(label=_("Schedule item"))

    def __init__(self, *args: Any, choices: list[tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["item"]
        field.choices = [("", "—"), *choices]
