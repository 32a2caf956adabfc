"""The stocks in a workspace, each of which gets a page under its own name."""

import re
from collections.abc import Collection
from pathlib import Path

from menhaden.inputs.registry import STOCKS
from menhaden.workspace import Workspace

NAME = re.compile(r"[\w-]+")
# The output folder's own files, the keys that --set gives every report, and Windows' devices.
_RESERVED = re.compile(
    r"index|manifest|reproduction|tables|bootstrap|seed|risk|con|prn|aux|nul|com\d|lpt\d",
    re.IGNORECASE,
)


def stock_names(workspace: Workspace) -> list[str]:
    """Each name with a folder or a parameter file. Data with no ``stocks`` folder have none."""
    folder = workspace.data / STOCKS
    if not folder.is_dir():
        return []
    names = {path.name for path in folder.iterdir() if path.is_dir()}
    names |= {path.stem for path in parameter_files(workspace)}
    return sorted(name for name in names if not name.startswith((".", "__")))


def parameter_files(workspace: Workspace) -> list[Path]:
    return sorted(workspace.params.glob(f"{STOCKS}/[!.]*.yml"))


def sets(workspace: Workspace, name: str, key: str) -> bool:
    """Whether a stock's file seems to set this key. It is not parsed, so listing stays quick."""
    path = workspace.params / STOCKS / f"{name}.yml"
    text = path.read_bytes().replace(b"\0", b"") if path.is_file() else b""  # UTF-16 too
    return bool(re.search(rf"(?m)^[^#\n]*{key}['\"]? *:(?! *(null\b|~))", text.decode("latin-1")))


def name_problem(name: str, taken: Collection[str]) -> str | None:
    """Why a stock cannot have this name, given those of the reports and the other stocks."""
    if not NAME.fullmatch(name):
        return "a stock's name may hold only letters, digits, _ and -."
    if _RESERVED.fullmatch(name):
        return f"the name '{name}' is reserved."
    if same := [other for other in taken if other.casefold() == name.casefold()]:
        return f"the name '{same[0]}' is taken by a report or another stock."
    return None


def lacks_folder(name: str) -> str:
    """What to say of a parameter file whose stock has no data."""
    return (
        f"params/{STOCKS}/{name}.yml: this stock has no folder data/{STOCKS}/{name}. "
        "Add its tables there, or remove this file."
    )
