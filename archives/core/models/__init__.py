"""Offices, people and the log."""

from archives.core.models.events import Checkpoint, Event, ObjectHead, StoreCommit, WaitingEvent
from archives.core.models.offices import Department, Fonds, Region, Seat
from archives.core.models.people import KEEPERS, ApiToken, Membership, Role, User
