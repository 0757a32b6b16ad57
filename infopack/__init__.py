"""Read, check and write archival information packages. Pure Python: nothing here imports Django."""

import lantai.moved  # noqa: F401
