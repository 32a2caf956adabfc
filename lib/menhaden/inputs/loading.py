"""Everything that one report reads for one year, checked."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from menhaden.errors import InputError, MenhadenError, NothingToReportError
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.loader_import import faults_located
from menhaden.inputs.params.layers import Override
from menhaden.inputs.params.reading import fallback_params, load_params
from menhaden.inputs.params.schema import ReportParams
from menhaden.inputs.registry import is_stock, loader_of, name_of, report_key
from menhaden.workspace import Workspace


@dataclass(frozen=True)
class Loaded:
    """A report's inputs.

    Attributes:
        data: What the report's ``load`` returned; the folder itself where it has no loader.
        borrowed: By report, the part of another's inputs that went into ``data``.
    """

    name: str
    params: ReportParams
    data: Any
    folder: DataFolder
    borrowed: dict[str, "Loaded"] = field(default_factory=dict)


def load_report(
    name: str,
    year: int,
    data_dir: str | Path,
    params_dir: str | Path,
    overrides: Iterable[str | Override] = (),
    notebooks: Path | None = None,
) -> Loaded:
    """Read the parameters of a report or stock, and its data up to ``year``.

    ``notebooks`` is the folder whose loaders come before the bundled ones.

    Raises:
        InputError: With every problem in the parameters or, if they are sound, in the data.
        NothingToReportError: If the report has no data folder, or too little data for the year.
    """
    key, overrides = report_key(name, data_dir, params_dir), list(overrides)
    path = Path(data_dir) / key
    if not path.is_dir():
        raise NothingToReportError(f"The data folder has no '{key}' folder in it.")
    params = load_params(params_dir, key, year, overrides, notebooks)
    folder = DataFolder(path)
    loader = loader_of(key, notebooks)
    borrowed, more = {}, []
    try:
        if is_stock(key) and (recipes := getattr(params, "recipes", ())):
            found = load_params(params_dir, "surveys", year, overrides)
            borrowed["surveys"] = _surveys(recipes, found, year, Path(data_dir), key)
            more = [borrowed["surveys"].data]
        with faults_located(notebooks):
            data = folder if loader is None else loader.load(folder, params, year, *more)
    except NothingToReportError:
        folder.finish()  # A bad file may be why there seems to be too little.
        raise
    except InputError as error:
        if isinstance(error.__cause__, TypeError | AttributeError):
            folder.finish()  # The loader went on with the None that stands for a bad file.
        raise InputError(*dict.fromkeys([*folder.problems, *error.problems])) from None
    folder.stop_collecting()
    return Loaded(name_of(key), params, data, folder, borrowed)


def _surveys(recipes: Sequence[str], params: Any, year: int, data: Path, stock: str) -> Loaded:
    """The surveys that a stock names, by recipe, with only their own parameters and files."""
    from menhaden.inputs.surveys import named

    folder = DataFolder(data / "surveys")
    found = named.load(folder, params, recipes, year, asker=f"params/{stock}.yml")
    return Loaded("surveys", named.only(params, recipes), found, folder)


def problems_behind_params(
    name: str, years: Sequence[int], workspace: Workspace, overrides: Sequence[str] = ()
) -> list[str]:
    """What is wrong within the data files of a report whose parameters stop it from being loaded.

    Without ``years``, all of its data are read. Checks of one file against another wait for sound
    parameters, as they depend on them.
    """
    path = workspace.data / name
    # A stock's tables cannot be read without its own units and names, which have no fallback.
    if is_stock(name) or not path.is_dir():
        return []
    folder, notebooks = DataFolder(path), workspace.notebooks
    try:
        loader = loader_of(name, notebooks)
    except InputError:  # The fault is in the loader, which can then read nothing.
        return []
    if loader is None:
        return []
    seasons = sorted(int(season.name) for season in path.glob("[12][0-9][0-9][0-9]/"))
    for year in years or seasons or [date.today().year]:
        try:
            load_params(workspace.params, name, year, overrides, notebooks)
        except InputError:
            with suppress(MenhadenError), faults_located(notebooks):
                if (params := fallback_params(workspace, name, year, overrides)) is not None:
                    loader.load(folder, params, year)
    return folder.problems_within_files
