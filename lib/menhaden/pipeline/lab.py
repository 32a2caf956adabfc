"""``menhaden lab``: JupyterLab in a workspace, saving notebooks without their outputs."""

import os
import shlex
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Any

from menhaden.errors import InputError

_TRACES_OF_A_RUN = ("collapsed", "execution", "scrolled")


def open_lab(root: Path, arguments: Sequence[str]) -> None:
    """Serve the workspace at ``root`` until stopped. ``arguments`` go to JupyterLab."""
    if find_spec("jupyterlab") is None:
        raise InputError(
            "JupyterLab is not installed. Install it beside menhaden with:\n"
            f"  {shlex.quote(sys.executable)} -m pip install jupyterlab"
        )
    os.chdir(root)
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # This environment's kernel, not the user's own.
    hook = f"--ContentsManager.pre_save_hook={__name__}.strip_outputs"
    import_module("jupyterlab.labapp").main(argv=["--allow-root", hook, *arguments])


def strip_outputs(model: dict[str, Any], path: str, **_: object) -> None:
    """Jupyter's hook before a save. Executed notebooks, as in ``reports/``, stay whole."""
    if model["type"] != "notebook" or PurePosixPath(path).parent.name != "notebooks":
        return
    notebook = model["content"]
    if language := notebook["metadata"].get("language_info"):
        notebook["metadata"]["language_info"] = {"name": language["name"]}
    notebook["metadata"].pop("widgets", None)
    for cell in notebook["cells"]:
        for key in _TRACES_OF_A_RUN:
            cell["metadata"].pop(key, None)
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
