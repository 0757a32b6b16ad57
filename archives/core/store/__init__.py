"""The holdings, as an OCFL 1.1 storage root that changes all at once or not at all."""

from archives.core.store.change import Change
from archives.core.store.errors import ContentChanged, NotStored, StoreConflict, StoreDamaged, StoreError
from archives.core.store.inventory import StoredFile
from archives.core.store.root import Store
from archives.core.store.staging import StagedVersion
from archives.core.store.storage import FolderStorage, Storage
