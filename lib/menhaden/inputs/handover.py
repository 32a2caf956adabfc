"""Hands the inputs that a build has checked to its kernels, which then need not read them again.

They travel as pickles in a folder that only their owner can open. Only the kernel's environment
names that folder, so no file in a workspace is ever unpickled.
"""

import os
import pickle
from contextlib import suppress
from pathlib import Path

from menhaden.inputs.loading import Loaded
from menhaden.workspace import Workspace

VARIABLE = "MENHADEN_CHECKED"


def leave(folder: Path, loaded: Loaded, year: int, workspace: Workspace) -> None:
    """Put in ``folder`` what loading this report from ``workspace`` would give."""
    folder.mkdir(mode=0o700, exist_ok=True)
    # A user's loader may return what cannot be pickled. Its kernel then reads the files itself.
    with suppress(pickle.PicklingError, AttributeError, TypeError):
        content = pickle.dumps(_origin(year, workspace)) + pickle.dumps(loaded)
        (folder / f"{loaded.name}.pickle").write_bytes(content)


def collect(name: str, year: int, workspace: Workspace) -> Loaded | None:
    """A fresh copy of what was left for this report, year, data and parameters; or None."""
    folder = os.environ.get(VARIABLE)
    if not folder or not (path := Path(folder, f"{name}.pickle")).is_file():
        return None
    with path.open("rb") as file:
        return pickle.load(file) if pickle.load(file) == _origin(year, workspace) else None


def _origin(year: int, workspace: Workspace) -> tuple[int, Path, Path]:
    return year, workspace.data.resolve(), workspace.params.resolve()
