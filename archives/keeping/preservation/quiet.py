"""A moment at which the store and the database agree."""

from archives.core.transactions import settled

__all__ = ["settled"]
