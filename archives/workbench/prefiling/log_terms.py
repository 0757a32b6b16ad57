"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from archives.records.history.terms import Term, explain, subject
from archives.records.log_terms import FIELDS
from archives.records.views.labels import COLLECTIONS, COMPONENT_ROLES
from archives.workbench.prefiling.forms import _PATTERNS
from archives.workbench.prefiling.models import Document

subject("prefiling", _("pre-filed document"), Document, lambda document: document.code or f"#{document.pk}")
explain(
    "prefiling",
    fields=Term(_("Fields changed"), FIELDS | {"process": _("Handling steps")}),
    component=Term(_("Component"), COMPONENT_ROLES | {"main": _("Main file")}),
    collection=Term(
        _("How it was collected"),
        {key: label for key, (label, _tone) in COLLECTIONS.items()} | {"electronic": _("As a file")},
    ),
    documents=_("Number of records"),
)
explain("changes", code_patterns=Term(_("Patterns of archival codes"), _PATTERNS))
