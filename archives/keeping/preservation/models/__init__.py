from archives.keeping.preservation.models.checks import Audit, Finding, FindingKind, SampleCheck, SampleItem
from archives.keeping.preservation.models.copies import (
    Backup,
    Carrier,
    CarrierKind,
    CarrierState,
    Copy,
    CopyPolicy,
    Location,
    LocationKind,
)
from archives.keeping.preservation.models.moves import MigrationKind, MigrationState, StoreMigration
from archives.keeping.preservation.models.runs import Outcome
