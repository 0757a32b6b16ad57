from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from archives.schedules.fonds_form import FondsForm
from archives.workbench.catalogues.scans import scan_folders


class UploadForm(FondsForm):
    file = forms.FileField(
        label=_("Catalogue file"),
        help_text=_(
            "xlsx, xls, csv or dbf, with columns such as 档号, 题名, 日期 and 保管期限, or DH, TM, RQ and "
            "BGQX."
        ),
    )
    scans_zip = forms.FileField(
        label=_("Scans, as a ZIP"),
        required=False,
        help_text=_(
            "Name each file, or its folder, by the archival code. For many scans, the administrator can "
            "put a folder on the server."
        ),
    )
    scans_folder = forms.ChoiceField(label=_("Or a folder of scans on the server"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._folders = {
            f"{f.code}/{path.name}": (f, path) for f in kwargs["choices"] for path in scan_folders(f)
        }
        field: Any = self.fields["scans_folder"]
        field.choices = [("", "—"), *((name, name) for name in self._folders)]
        if not self._folders:
            del self.fields["scans_folder"]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        given["scans"] = given["scans_zip"].chunks() if given.get("scans_zip") else None
        if given.get("scans_folder"):
            fonds, folder = self._folders[given["scans_folder"]]
            if given["scans"] or fonds != given.get("fonds"):
                self.add_error("scans_folder", _("Give either a ZIP or a folder of this fonds."))
            given["scans"] = folder
        return given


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
