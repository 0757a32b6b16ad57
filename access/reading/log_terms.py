"""How the log words this feature's events."""

from django.utils.translation import gettext_lazy as _

from access.reading.models import CertifiedCopy
from archives.records.history.terms import subject

subject("certified-copy", _("certified copy"), CertifiedCopy)
