"""Handing records over to a repository, and accepting them there."""

import lantai.moved  # noqa: F401
