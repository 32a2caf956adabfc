"""``menhaden init``: a copy of the bundled workspace, for the user to edit."""

import os
import shutil
from pathlib import Path

from menhaden.errors import InputError
from menhaden.pipeline import manifest
from menhaden.pipeline.interrupts import uninterrupted
from menhaden.pipeline.original_hashes import RECORD, files_in, offered
from menhaden.pipeline.staging import aside
from menhaden.workspace import Workspace

PARTS = ("data", "params", "Makefile", "notebooks")  # It is a workspace once it has the last.


def create_workspace(folder: Path) -> None:
    """Copy the bundled notebooks, parameters, data and Makefile into ``folder``.

    Raises:
        InputError: If any of them is there already. Filling in the rest could put example data
            back among the user's own, so nothing is copied.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give the name of a new folder.")
    if taken := [part for part in PARTS if os.path.lexists(folder / part)]:
        raise InputError(
            f"{folder} already has {', '.join(taken)}, and init never overwrites. Nothing was "
            "changed. Give a new folder, then copy across what you need."
        )
    bundled = Workspace.bundled().notebooks.parent
    files = [file for part in PARTS for file in files_in(bundled / part)]
    folder.mkdir(parents=True, exist_ok=True)
    # Copied aside first, so that a full disk or Ctrl-C leaves nothing to block a second try.
    with aside(folder) as scratch:
        for file in files:
            copy = scratch / file.relative_to(bundled)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)  # Not its permissions: an installation may be read-only.
        manifest.write_json(scratch / RECORD, offered(bundled))
        with uninterrupted():
            for part in PARTS:
                (scratch / part).rename(folder / part)
