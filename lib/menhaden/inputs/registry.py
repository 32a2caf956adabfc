"""Where a report's inputs are, and the library's module that reads them.

A report's *key* is the path of its folder in ``data/`` and of its file in ``params/``: its name,
or ``stocks/NAME`` for a stock.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from menhaden.errors import InputError

STOCKS = "stocks"
_STOCK_MODULE = "assessment"


def report_key(name: str, data_dir: str | Path, params_dir: str | Path) -> str:
    """The key of the report or stock with this name."""
    stock = f"{STOCKS}/{name}"
    has_data, has_params = Path(data_dir, stock).is_dir(), Path(params_dir, f"{stock}.yml").exists()
    if not Path(params_dir, f"{name}.yml").exists():
        return stock if has_data or has_params else name
    if has_data and has_params:
        raise InputError(f"'{name}' is both a report and a stock. Rename the stock.")
    return name


def is_stock(key: str) -> bool:
    return key.startswith(f"{STOCKS}/")


def name_of(key: str) -> str:
    """The name that ``--only``, ``--set`` and a year's file know it by."""
    return key.removeprefix(f"{STOCKS}/")


def report_module(key: str) -> ModuleType | None:
    """The module with its ``Params`` and ``load``; None for a user's own report."""
    if is_stock(key):
        return import_module(f"menhaden.inputs.{_STOCK_MODULE}")
    qualified = f"menhaden.inputs.{key}"
    if key == _STOCK_MODULE or not key.isidentifier() or find_spec(qualified) is None:
        return None
    module = import_module(qualified)
    return module if hasattr(module, "Params") and hasattr(module, "load") else None
