from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.records.categories import scheme_of
from archives.schedules.fonds_form import FondsForm
from archives.workbench.catalogues.scans import scan_folders


class UploadForm(FondsForm):
    file = forms.FileField(
        label=_("Catalogue file"),
        required=False,
        help_text=_(
            "xlsx, xls, csv or dbf, with columns such as 档号, 题名, 日期 and 保管期限, or DH, TM, RQ and "
            "BGQX. It may list items, volumes or both. Leave it out to add scans to records that are held."
        ),
    )
    volumes = forms.FileField(
        label=_("Catalogue of volumes"),
        required=False,
        help_text=_("Only if the 案卷目录 and the 卷内目录 are two files."),
    )
    category = forms.ChoiceField(label=_("Category"), required=False)
    scans_zip = forms.FileField(
        label=_("Scans or other files, as a ZIP"),
        required=False,
        help_text=_(
            "Name each file, or its folder, by the archival code of its item or its volume. For many scans, "
            "the administrator can put a folder on the server."
        ),
    )
    scans_folder = forms.ChoiceField(label=_("Or a folder of scans on the server"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._folders = {
            f"{f.code}/{path.name}": (f, path) for f in kwargs["choices"] for path in scan_folders(f)
        }
        names = {one.code: one.name for fonds in kwargs["choices"] for one in scheme_of(fonds)}
        field: Any = self.fields["category"]
        field.choices = [
            ("", _("As the codes or columns show")),
            *((c, f"{n}（{c}）") for c, n in names.items()),
        ]
        field = self.fields["scans_folder"]
        field.choices = [("", "—"), *((name, name) for name in self._folders)]
        if not self._folders:
            del self.fields["scans_folder"]

    def clean(self) -> None:
        given = self.cleaned_data
        given["scans"] = given["scans_zip"].chunks() if given.get("scans_zip") else None
        if given.get("scans_folder"):
            fonds, folder = self._folders[given["scans_folder"]]
            if given["scans"] or fonds != given.get("fonds"):
                self.add_error("scans_folder", _("Give either a ZIP or a folder of this fonds."))
            given["scans"] = folder
        if not given.get("file") and given.get("volumes"):
            given["file"], given["volumes"] = given["volumes"], None
        if not (given.get("file") or given["scans"] or self.errors):
            self.add_error("file", _("Choose a catalogue file, or scans for the records that are held."))


class AttestationForm(forms.Form):
    scan_attestation = forms.CharField(
        label=_("Outside virus scan"),
        max_length=200,
        help_text=_(
            "Lantai did not check the scans for viruses. State which program did, when, and with what "
            "result. This is logged under your name."
        ),
    )


class ExportForm(FondsForm):
    level = forms.ChoiceField(
        label=_("What to list"),
        widget=forms.RadioSelect,
        required=False,
        initial="item",
        choices=[("item", _("Items; an xlsx has their volumes on a second sheet")), ("volume", _("Volumes"))],
    )
    format = forms.ChoiceField(
        label=_("File type"),
        widget=forms.RadioSelect,
        initial="xlsx",
        choices=[
            ("xlsx", _("xlsx, for Excel and WPS")),
            ("csv", _("csv, for most programs")),
            ("dbf", _("dbf, for older catalogue programs")),
            ("json", _("json, for scripts")),
        ],
    )
    year = forms.IntegerField(label=_("Only this year"), required=False, min_value=1000, max_value=9999)
