"""Where a report's inputs are, and the loader that reads them.

A report's *key* is the path of its folder in ``data/`` and of its file in ``params/``: its name,
or ``stocks/NAME`` for a stock.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from menhaden.errors import InputError
from menhaden.inputs.loader_import import FOLDER, faults_located, import_loader
from menhaden.workspace import Workspace

STOCKS = "stocks"
_SURVEYS = "surveys"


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


def is_bundled(name: str) -> bool:
    """Whether menhaden comes with a report of this name."""
    return name == _SURVEYS or _has_loader(Workspace.bundled().notebooks, name)


def loader_of(key: str, notebooks: Path | None = None) -> ModuleType | None:
    """The module with a report's ``Params`` and ``load``, or None if it has none.

    That is ``loaders/NAME.py`` in ``notebooks``, or else the bundled one. Stocks and surveys are
    read by the library.
    """
    if is_stock(key):
        return import_module("menhaden.inputs.assessment")
    for folder in (notebooks, Workspace.bundled().notebooks):
        if folder is not None and _has_loader(folder, key):
            with faults_located(folder):
                module = import_loader(folder, key)
            if not (hasattr(module, "Params") and callable(getattr(module, "load", None))):
                raise InputError(
                    f"notebooks/{FOLDER}/{key}.py: a report's loader must define the class Params "
                    "and the function load(folder, params, year)."
                )
            return module
    return import_module("menhaden.inputs.surveys") if key == _SURVEYS else None


def _has_loader(notebooks: Path, name: str) -> bool:
    return (notebooks / FOLDER / f"{name}.py").is_file()
