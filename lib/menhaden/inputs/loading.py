"""Everything that one report reads for one year, checked."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from menhaden.errors import InputError, MenhadenError, NothingToReportError
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.params.layers import Override
from menhaden.inputs.params.reading import load_params, stand_in_params
from menhaden.inputs.params.schema import ReportParams
from menhaden.inputs.registry import report_module
from menhaden.workspace import Workspace


@dataclass(frozen=True)
class Loaded:
    """A report's inputs.

    Attributes:
        data: What the report's ``load`` returned; the folder itself for a user's own report.
    """

    name: str
    params: ReportParams
    data: Any
    folder: DataFolder


def load_report(
    name: str,
    year: int,
    data_dir: str | Path,
    params_dir: str | Path,
    overrides: Iterable[str | Override] = (),
) -> Loaded:
    """Read a report's parameters, and its data up to ``year`` from ``data_dir/name``.

    Raises:
        InputError: With every problem in the parameters or, if they are sound, in the data.
        NothingToReportError: If the report has no data folder, or too little data for the year.
    """
    path = Path(data_dir) / name
    if not path.is_dir():
        raise NothingToReportError(f"The data folder has no '{name}' folder in it.")
    params = load_params(params_dir, name, year, overrides)
    folder = DataFolder(path)
    module = report_module(name)
    try:
        data = folder if module is None else module.load(folder, params, year)
    except NothingToReportError:
        folder.finish()  # A bad file may be why there seems to be too little.
        raise
    except InputError as error:
        raise InputError(*dict.fromkeys([*folder.problems, *error.problems])) from None
    folder.stop_collecting()
    return Loaded(name, params, data, folder)


def problems_behind_params(
    name: str, years: Sequence[int], workspace: Workspace, overrides: Sequence[str] = ()
) -> list[str]:
    """What is wrong within the data files of a report whose parameters stop it from being loaded.

    Without ``years``, all of its data are read. Checks of one file against another wait for sound
    parameters, as they depend on them.
    """
    module, path = report_module(name), workspace.data / name
    if module is None or not path.is_dir():
        return []
    folder = DataFolder(path)
    seasons = sorted(int(season.name) for season in path.glob("[12][0-9][0-9][0-9]/"))
    for year in years or seasons or [date.today().year]:
        try:
            load_params(workspace.params, name, year, overrides)
        except InputError:
            if (params := stand_in_params(workspace.params, name, year, overrides)) is not None:
                with suppress(MenhadenError):
                    module.load(folder, params, year)
    return folder.problems_within_files
