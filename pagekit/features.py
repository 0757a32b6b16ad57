"""Finding the modules that each feature may bring, such as its `urls` or its `extensions`."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

from django.conf import settings


def feature_modules(name: str) -> Iterator[ModuleType]:
    """Import the module of this dotted name from each feature that has one."""
    for feature in settings.LANTAI_FEATURES:
        if Path(*import_module(feature).__path__, *name.split(".")).with_suffix(".py").exists():
            yield import_module(f"{feature}.{name}")
