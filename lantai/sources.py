"""Where Lantai's own packages lie, in a checkout and in an installed wheel alike."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A wheel holds the templates inside this package, as a top-level `templates` would be everybody's.
TEMPLATES = packed if (packed := ROOT / "lantai" / "templates").is_dir() else ROOT / "templates"
DJANGO_PACKAGES = ("lantai", "pagekit", "archives", "access", "transfers", "oversight")


def find_in_apps(pattern: str) -> list[Path]:
    """The files that match `pattern` inside any app or sub-app."""
    return sorted(
        path
        for package in DJANGO_PACKAGES
        for depth in ("", "*/", "*/*/")
        for path in (ROOT / package).glob(depth + pattern)
    )
