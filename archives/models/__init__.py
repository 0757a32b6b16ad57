"""The models of the app `archives`, for Django and for the packages above this one."""

from archives.core.models import *  # noqa: F403
from archives.records.models import *  # noqa: F403
