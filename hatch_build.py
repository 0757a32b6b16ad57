"""Puts the compiled translations and the templates into the wheel."""

import sys
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AddPageFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path.insert(0, self.root)
        from lantai.translations import compile_stale

        compile_stale()
        build_data["artifacts"].append("*.mo")
        if self.target_name == "wheel" and version != "editable":
            build_data["force_include"]["templates"] = "lantai/templates"
