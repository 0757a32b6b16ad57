"""Who may come in, and what they may use."""

import lantai.moved  # noqa: F401
