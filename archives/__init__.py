"""Records through their whole life: filed, found, mended, kept and disposed of."""

import lantai.moved  # noqa: F401
