"""The kinds of event that filing and the upkeep of offices and accounts write."""

from django.utils.translation import gettext_lazy as _

from archives.core.log import EventKind

FONDS_ADDED = EventKind("fonds.added", "creation", _("Fonds set up"))
FONDS_CHANGED = EventKind("fonds.changed", "policy assignment", _("Fonds settings changed"))
ACCOUNT_ADDED = EventKind("account.added", "creation", _("Account created"))
ROLE_GIVEN = EventKind("account.role_given", "policy assignment", _("Role given"))
TOKEN_ISSUED = EventKind("account.token_issued", "creation", _("API token issued"))
TOKEN_REVOKED = EventKind("account.token_revoked", "deaccession", _("API token revoked"))
PASSWORD_SET = EventKind("account.password_set", "modification", _("Password set"))

BATCH_RECEIVED = EventKind("batch.received", "transfer", _("Batch received"))
BATCH_CHECKED = EventKind("batch.checked", "validation", _("Batch checked"))
BATCH_SCANNED = EventKind("batch.scanned", "virus check", _("Scanned for viruses"))
SCAN_ATTESTED = EventKind("batch.scan_attested", "virus check", _("Outside virus scan attested"))
CLASSIFIED_REFUSED = EventKind("batch.classified_refused", "deletion", _("Classified package refused"))
BATCH_RETURNED = EventKind("batch.returned", "appraisal", _("Batch sent back"))
BATCH_SPLIT = EventKind("batch.split", "information package splitting", _("Sound packages split off"))
BATCH_ACCEPTED = EventKind("batch.accepted", "accession", _("Batch accepted"))
BATCH_FILED = EventKind("batch.filed", "ingestion end", _("Batch filed"))
FILING_FAILED = EventKind("batch.filing_failed", "ingestion end", _("Filing stopped; nothing was filed"))
BATCH_REGISTERED = EventKind("batch.registered", "accession", _("Filing registered"))

RECORD_FILED = EventKind("record.filed", "ingestion", _("Filed"))
RECORD_REFILED = EventKind("record.refiled", "ingestion", _("Filed again as a new version"))
RECORD_VIEWED = EventKind("record.viewed", "displaying", _("Catalogue entry viewed"))
FILE_DOWNLOADED = EventKind("record.downloaded", "dissemination", _("File downloaded"))
CATALOGUE_IMPORTED = EventKind("catalogue.imported", "ingestion", _("Catalogue imported"))
CATALOGUE_EXPORTED = EventKind("catalogue.exported", "exporting", _("Catalogue exported"))
DESCRIPTIONS_PURGED = EventKind(
    "descriptions.purged", "deletion", _("Destroyed records taken out of their import or batch")
)
