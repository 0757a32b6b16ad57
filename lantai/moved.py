"""Keeps the import paths and names of earlier releases working, by the table in `moved.txt`.

Each package imports this module. An old path gives the very module that the new one does, and a warning.
"""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any


class MovedWarning(DeprecationWarning):
    pass


_LINES = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
MOVED: dict[str, str] = dict(line.split() for line in _LINES if line and not line.startswith("#"))


def current_name(module: str) -> str:
    """Follows the longest row that covers the module, as often as it has moved."""
    head, tail = module, ""
    while head and head not in MOVED:
        head, dot, last = head.rpartition(".")
        tail = dot + last + tail
    return current_name(MOVED[head] + tail) if head else module


_NAMES: dict[str, dict[str, str]] = {}
for _old, _new in MOVED.items():
    if ":" in _old:
        _module, _name = _old.split(":")
        _NAMES.setdefault(current_name(_module), {})[_name] = _new


def _warn(old: str, new: str) -> None:
    warnings.warn(f"{old} has moved to {new}", MovedWarning, stacklevel=3)


def _moved_name(module: str, name: str) -> Any:
    if (new := _NAMES[module].get(name)) is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    from pkgutil import resolve_name

    _warn(f"{module}:{name}", new)
    return resolve_name(new)


class _WithMovedNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_name, self.name)
        super().exec_module(module)


class _OldPaths:
    """First among the finders, or a moved package's modules would be loaded again under their old names."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if (new := current_name(name)) != name:
            from importlib.util import find_spec

            return ModuleSpec(name, self) if find_spec(new) else None  # type: ignore[arg-type]
        if name not in _NAMES:
            return None
        if (spec := PathFinder.find_spec(name, path)) is None:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        spec.loader = _WithMovedNames(name, str(spec.origin))
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old in _NAMES:  # a module that is gone, and whose names went several ways
            vars(module)["__getattr__"] = partial(_moved_name, old)
        else:
            _warn(old, current_name(old))
            sys.modules[old] = import_module(current_name(old))


sys.meta_path.insert(0, _OldPaths())
