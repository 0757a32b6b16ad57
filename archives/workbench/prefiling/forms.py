from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from archives.core.models import Department, Fonds, User
from archives.records import numbering
from archives.records.categories import category_of, name_of, scheme_of
from archives.records.editable import OF_DOCUMENTS, editable_columns
from archives.records.views.labels import DIRECTIONS
from archives.schedules.in_force import FilingItem
from archives.workbench.prefiling.arranging import RETENTIONS
from archives.workbench.prefiling.entering import departments_for
from archives.workbench.prefiling.models import Document
from infopack.categories import DOCUMENTS, Category
from infopack.model import Collection, Description
from infopack.retention import retention_label
from pagekit.display import as_text

_PATTERNS = {
    numbering.Pattern.RETENTION_DEPARTMENT: _("Retention, then department"),
    numbering.Pattern.RETENTION: _("Without a department"),
    numbering.Pattern.DEPARTMENT_RETENTION: _("Department of two digits, then retention"),
    numbering.Pattern.VOLUME: _("By volume"),
    numbering.Pattern.ITEM_IN_VOLUME: _("By item in a volume"),
}


def _refuse_unlikely(when: date) -> None:
    if when.year < 1900:
        raise forms.ValidationError(_("Check the year of this date."))
    if when.toordinal() > timezone.localdate().toordinal():
        raise forms.ValidationError(_("This day has not come yet. Check the date."))


class KindForm(forms.Form):
    category = forms.ChoiceField(label=_("Category"), initial=DOCUMENTS)
    direction = forms.ChoiceField(
        label=_("Sent or received"),
        choices=[(d.value, name) for d, name in DIRECTIONS.items()],
        widget=forms.RadioSelect,
        help_text=_("For documents only."),
    )
    department = forms.ModelChoiceField(
        Department.objects.none(),
        label=_("Department"),
        required=False,
        empty_label=_("None"),
        help_text=_("If one is missing, an officer adds it under Fonds settings."),
    )

    def __init__(self, *args: Any, fonds: Fonds, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["category"]
        field.choices = [(category.code, name_of(fonds, category.code)) for category in scheme_of(fonds)]
        self.chosen = category_of(fonds, self["category"].value() or DOCUMENTS)
        self.fields["direction"].required = self.is_bound and self.chosen.holds_documents
        field = self.fields["department"]
        own = departments_for(user, fonds)
        field.queryset = fonds.departments.all() if own is None else own
        if own is not None:
            field.required, field.empty_label = True, None


class NewDocumentForm(KindForm):
    file = forms.FileField(
        label=_("The document's file"),
        required=False,
        help_text=_(
            "Its title, number, date and issuer are proposed from the text. Never upload a classified file."
        ),
    )


class DetailsForm(KindForm):
    title = forms.CharField(label=_("Title"), max_length=1000)
    document_number = forms.CharField(label=_("Document number"), max_length=200, required=False)
    author = forms.CharField(label=_("Author"), max_length=500)
    date = forms.DateField(label=_("Date"), validators=[_refuse_unlikely])
    year = forms.IntegerField(
        label=_("Year"),
        required=False,
        min_value=1900,
        max_value=2999,
        help_text=_("Left empty, it is the year of the date."),
    )
    secrecy = forms.ChoiceField(
        label=_("Secrecy marking"),
        required=False,
        choices=[("", _("None")), ("内部", _("Internal")), ("秘密", _("Classified (cannot be filed here)"))],
    )
    addressees = forms.CharField(label=_("Addressees"), max_length=2000, required=False)
    copied_to = forms.CharField(label=_("Copied to"), max_length=2000, required=False)
    paper_code = forms.CharField(label=_("Code of the paper twin"), max_length=200, required=False)
    note = forms.CharField(label=_("Note"), max_length=2000, required=False)
    field_order = ["title", "document_number", "author", "date", "year"]

    def __init__(self, *args: Any, document: Document | None = None, **kwargs: Any) -> None:
        """With the document, the form has the columns of its category."""
        super().__init__(*args, **kwargs)
        if document:
            self._follow(document.kind, document.description)

    def _follow(self, category: Category, description: Description) -> None:
        columns = editable_columns(category)
        for column in columns:
            if column.name == "date":
                self.fields["date"].label = column.label
            elif column.is_own or column.field.key != column.name:
                required = column.field.required and self.chosen == category
                self.fields[column.name] = column.form_field(column.get(description), required=required)
        if not category.holds_documents:
            for name in (*OF_DOCUMENTS, *["direction"] * (not self.chosen.holds_documents)):
                del self.fields[name]
        self.order_fields([*self.field_order, *(column.name for column in columns if column.is_own)])

    def clean(self) -> None:
        data = self.cleaned_data
        if day := data.get("date"):
            data["year"] = data.get("year") or day.year
            # The year goes into the code, which is never corrected, and starts the retention.
            too_early = data.get("category") == "WS" and data["year"] < day.year - 1
            if too_early or data["year"] > timezone.localdate().year + 1:
                message = _("%(year)d does not fit a document dated %(date)s. Correct it, or leave it empty.")
                self.add_error("year", message % {"year": data["year"], "date": day.isoformat()})


class StepForm(forms.Form):
    action = forms.CharField(label=_("Step"), max_length=100, widget=forms.TextInput({"list": "actions"}))
    person = forms.CharField(label=_("Handled by"), max_length=100)
    department = forms.CharField(label=_("Handling department"), max_length=200)
    time = forms.DateTimeField(
        label=_("Time"),
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        validators=[_refuse_unlikely],
    )
    opinion = forms.CharField(label=_("Handler's opinion"), max_length=2000)

    def has_changed(self) -> bool:
        """A row that is left empty, or emptied, is no step."""
        return any(str(field.data or "").strip() for field in self)


class StepFormSet(forms.BaseFormSet):
    def get_form_kwargs(self, index: int | None) -> dict[str, Any]:
        return {"empty_permitted": True}


ProcessForm = forms.formset_factory(StepForm, StepFormSet, extra=5, max_num=150)


class ExcuseForm(forms.Form):
    collection = forms.TypedChoiceField(
        label=_("Why there is no file"),
        coerce=Collection,
        choices=[
            (Collection.PAPER.value, _("It is filed on paper")),
            (Collection.MISSING.value, _("It cannot be had: file with a stated gap")),
        ],
        widget=forms.RadioSelect,
    )
    reason = forms.CharField(label=_("Reason"), max_length=500, required=False)


class ClassifyForm(forms.Form):
    item = forms.TypedChoiceField(label=_("Schedule item"), required=False, empty_value=None)
    retention = forms.ChoiceField(label=_("Retention"), required=False)
    classification = forms.RegexField(
        r"^[A-Za-z0-9.·]*$",
        label=_("Class or project code"),
        max_length=40,
        required=False,
        help_text=_("Where the category's codes have one. Letters and digits."),
    )
    volume = forms.RegexField(
        r"^(?!0+$)[0-9]*$",
        label=_("Volume or photo group number"),
        max_length=4,
        required=False,
        help_text=_("To add to an existing one. Otherwise, those numbered together open a new one."),
    )

    def __init__(self, *args: Any, items: Sequence[FilingItem], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        filed = {item.number: item for item in items if item.filed}
        fields["item"].coerce = filed.get
        fields["item"].choices = [("", "—"), *((n, f"{i}（{as_text(i.period)}）") for n, i in filed.items())]
        periods = [(code, as_text(retention_label(code))) for code in reversed(RETENTIONS)]
        fields["retention"].choices = [("", _("As the item says") if filed else "—"), *periods]
        if not filed:
            fields["item"].widget = forms.HiddenInput()


class ArrangeForm(ClassifyForm):
    position = forms.IntegerField(
        label=_("Place in the order"),
        required=False,
        min_value=1,
        max_value=999_999,
        help_text=_("Only if you number in an order set by hand."),
    )


class OrderForm(forms.Form):
    order = forms.ChoiceField(
        label=_("Order"),
        initial="date",
        widget=forms.RadioSelect,
        choices={
            "date": _("By date"),
            "number": _("By document number"),
            "item": _("By schedule item, then date"),
            "entry": _("As they were entered"),
            "hand": _("As set by hand on each document"),
        },
    )


class ReasonsForm(forms.Form):
    reasons = forms.CharField(label=_("Reasons"), max_length=2000, widget=forms.Textarea)


class OutcomeForm(forms.Form):
    action = forms.ChoiceField(
        label=_("What the other system answered"),
        widget=forms.RadioSelect,
        choices={"file": _("Filed there"), "fail": _("Refused there"), "withdraw": _("Never handed in")},
    )
    reasons = forms.CharField(label=_("Reasons"), max_length=2000, widget=forms.Textarea, required=False)


class PatternsForm(forms.Form):
    """One choice for each category that has several patterns, shown with the first code that each gives."""

    def __init__(self, *args: Any, fonds: Fonds, year: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fixed = []
        for category, patterns in numbering.PATTERNS.items():
            if numbering.own_pattern(fonds, category):
                continue
            choices = []
            for pattern in patterns:
                department = "01" if pattern is numbering.Pattern.DEPARTMENT_RETENTION else "BGS"
                place = numbering.Place(
                    category=category, year=year, retention="D30", department=department, classification="01"
                )
                example = numbering.first_code(fonds, place, pattern)
                choices.append((pattern.value, f"{example}（{_PATTERNS[pattern]}）"))
            if len(choices) == 1:
                self.fixed.append((name_of(fonds, category), example))
                continue
            self.fields[category] = forms.ChoiceField(
                label=name_of(fonds, category),
                choices=choices,
                initial=numbering.pattern_of(fonds, category).value,
                widget=forms.RadioSelect,
            )
