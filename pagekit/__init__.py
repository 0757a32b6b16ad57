"""What all pages share: the look, route rules, lists, forms, downloads and printing."""

import lantai.moved  # noqa: F401
