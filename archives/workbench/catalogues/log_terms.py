from django.utils.translation import gettext_lazy as _

from archives.core.events import CATALOGUE_EXPORTED
from archives.records.history.terms import explain
from archives.workbench.catalogues.events import SCANS_ATTACHED

explain(SCANS_ATTACHED.name, cut_from=_("SHA-256 of the file that it was cut from"))
explain(CATALOGUE_EXPORTED.name, volumes=_("Volumes"))
