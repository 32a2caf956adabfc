"""Finding the library's module for a report, by the report's name."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


def report_module(name: str) -> ModuleType | None:
    """``menhaden.inputs.NAME`` if it has ``Params`` and ``load``; None for a user's own report."""
    qualified = f"menhaden.inputs.{name}"
    if not name.isidentifier() or find_spec(qualified) is None:
        return None
    module = import_module(qualified)
    return module if hasattr(module, "Params") and hasattr(module, "load") else None
