"""How the office stands: its duties, the inspection report and the statistics."""

import lantai.moved  # noqa: F401
