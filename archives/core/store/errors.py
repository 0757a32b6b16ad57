"""What can go wrong in the store, apart from the operating system's own errors."""


class StoreError(Exception):
    """The store cannot do what was asked."""


class StoreConflict(StoreError):
    """An object is no longer at the version that a change was built on."""


class StoreDamaged(StoreError):
    """An object's inventory is unreadable or differs from its digest. The audit can repair it."""


class NotStored(StoreError, LookupError):
    """There is no such object, version or file."""


class ContentChanged(StoreError):
    """A file's bytes are not the ones that were checked."""

    def __init__(self, logical_path: str, expected: str, found: str) -> None:
        super().__init__(logical_path, expected, found)
        self.logical_path, self.expected, self.found = logical_path, expected, found

    def __str__(self) -> str:
        return f"{self.logical_path} has SHA-256 {self.found}, not {self.expected}"
