"""Puts the workspace into the wheel, so that the repository needs only one copy of it."""

from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FOLDERS = ("notebooks", "params", "data", "released")


class BundleWorkspace(BuildHookInterface):
    def initialize(self, version, build_data):
        # An editable install reads the checkout. A copy in site-packages would only go stale.
        if version == "editable":
            return
        root = Path(self.root)
        files = [path for folder in FOLDERS for path in (root / folder).rglob("*")]
        for path in [root / "Makefile", *files]:
            inside = path.relative_to(root)
            hidden = any(part.startswith((".", "__pycache__")) for part in inside.parts)
            if path.is_file() and not (hidden or self.build_config.path_is_excluded(str(inside))):
                build_data["force_include"][str(path)] = f"menhaden/bundled/{inside.as_posix()}"
