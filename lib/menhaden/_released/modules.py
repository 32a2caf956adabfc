"""Serves the module paths of release 1.0 from their new homes, as ``modules.txt`` lists them."""

import sys
from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from menhaden.inputs.loader_import import import_loader
from menhaden.workspace import Workspace

_TABLE = Path(__file__).with_suffix(".txt")
_SECTIONS, _LOADERS = "menhaden.sections", "menhaden.loaders."


def serve() -> None:
    """Make the old paths importable."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


@cache
def homes() -> dict[str, list[str]]:
    """Where to look for each old module's names. An old package has none of its own."""
    lines = _TABLE.read_text(encoding="utf-8").splitlines()
    rows = [[f"menhaden.{name}" for name in line.split()] for line in lines if line[:1].isalpha()]
    return {old.rpartition(".")[0]: [] for old, *_ in rows} | {old: new for old, *new in rows}


def import_home(name: str) -> ModuleType:
    """One of the modules that ``homes`` names."""
    if name.startswith(_LOADERS):
        return import_loader(Workspace.bundled().notebooks, name.removeprefix(_LOADERS))
    return import_module(name)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if name == _SECTIONS:
            bundled = Workspace.bundled().notebooks.parent
            return spec_from_file_location(name, bundled / "released/sections/__init__.py")
        if name not in homes():
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # A folder with no __init__.py is a leftover.
            return ModuleSpec(name, _Loader(name, ""), is_package=True)
        if homes()[name]:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    """Runs today's module of that name, if there is one, and adds the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_find, module)


def _find(module: ModuleType, name: str) -> Any:
    # Python asks a package for a name before it imports the submodule of that name.
    if not name.startswith("__") and not PathFinder.find_spec(
        name, vars(module).get("__path__", [])
    ):
        for home in map(import_home, homes()[module.__name__]):
            if name in vars(home):
                return vars(home)[name]
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
