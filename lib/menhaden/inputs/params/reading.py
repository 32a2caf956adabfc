"""Reading a report's parameters: its own file, then the year's, then ``--set``."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from menhaden.errors import InputError
from menhaden.inputs.hints import suggest
from menhaden.inputs.loader_import import FOLDER, faults_located
from menhaden.inputs.params.explain import explain
from menhaden.inputs.params.fallback import mended
from menhaden.inputs.params.layers import Layers, Override, matching_key, parse_override
from menhaden.inputs.params.schema import FreeParams, ReportParams, valid_keys
from menhaden.inputs.params.yaml_text import Document, KeyPath, read_yaml, write_yaml
from menhaden.inputs.registry import STOCKS, is_bundled, is_stock, loader_of, name_of
from menhaden.workspace import Workspace

# The committee's risk is set once, as ``risk``, and is whichever of these keys a report has.
_RISK_KEYS = (("projection", "risk"), ("limits", "near_chance"))


def params_class(name: str, notebooks: Path | None = None) -> type[ReportParams]:
    """The class that checks a report's parameters."""
    loader = loader_of(name, notebooks)
    model = FreeParams if loader is None else loader.Params
    if not (isinstance(model, type) and issubclass(model, ReportParams)):
        raise InputError(
            f"notebooks/{FOLDER}/{name}.py: Params must be a subclass of "
            "menhaden.loaders.ReportParams."
        )
    return model


def load_params(
    params_dir: str | Path,
    name: str,
    year: int,
    overrides: Iterable[str | Override] = (),
    notebooks: Path | None = None,
) -> ReportParams:
    """Layer and check the parameters of a report for ``year``. A stock is ``stocks/NAME``.

    ``notebooks`` is the folder whose loaders come before the bundled ones.

    Raises:
        InputError: With every problem found, each naming its file, line and key.
    """
    model = params_class(name, notebooks)
    layers, problems = _layered(model, params_dir, name, year, overrides)
    with faults_located(notebooks):
        return _validate(model, layers, problems)


def fallback_params(
    workspace: Workspace, name: str, year: int, overrides: Iterable[str | Override] = ()
) -> ReportParams | None:
    """The parameters with each faulty one as it is bundled, to check the data with; or None."""
    model = params_class(name, workspace.notebooks)
    own, sound = {}, {}
    with suppress(InputError):
        sound = _layered(model, Workspace.bundled().params, name, year, ())[0].values
    with suppress(InputError):
        own = _layered(model, workspace.params, name, year, overrides)[0].values
    return mended(model, own, sound)


def _layered(
    model: type[ReportParams],
    params_dir: str | Path,
    name: str,
    year: int,
    overrides: Iterable[str | Override],
) -> tuple[Layers, list[str]]:
    folder = Path(params_dir).resolve()
    problems: list[str] = []
    base = _read(folder, f"{name}.yml", problems, required=True)
    yearly = _read(folder, f"years/{year}.yml", problems, required=False)
    layers = Layers(f"{folder.name}/{name}.yml")
    if base is not None:
        problems += [message for _, message in base.duplicates]
        layers.add_file(base)
    if yearly is not None:
        problems += _year_problems(yearly, name_of(name), folder)
        if "risk" in yearly.values:
            risk = Override(yearly.place(("risk",)), None, ("risk",), yearly.values["risk"])
            problems += _apply_overrides(model, layers, name, [risk])
        # YAML reads a name of digits as a number.
        section = matching_key(yearly.values, name_of(name))
        if isinstance(yearly.values.get(section), dict):
            layers.add_file(yearly, section=section)
    problems += _apply_overrides(model, layers, name, overrides)
    if base is None:  # Every key would be reported missing.
        raise InputError(*problems)
    return layers, problems


def dump_params(params: ReportParams) -> str:
    """Every parameter, defaults included, as YAML that ``load_params`` reads back equal."""
    return write_yaml(_plain(params.model_dump(by_alias=True, round_trip=True)))


def _read(folder: Path, file: str, problems: list[str], *, required: bool) -> Document | None:
    path, label = folder / file, f"{folder.name}/{file}"
    # Left unread, a year's file under a slightly wrong name would change results without a word.
    strays = [path.with_suffix(".yaml"), path.with_suffix(".yml.txt")]
    if not path.exists():  # Where letter case does not matter, these two are one file.
        strays.append(path.with_suffix(".YML"))
    if not required:
        strays.append(folder / path.name)
    found = [stray.relative_to(folder).as_posix() for stray in strays if stray.exists()]
    problems += [f"{folder.name}/{stray}: is not read. Rename it to {label}." for stray in found]
    if path.exists():
        try:
            return read_yaml(path, label)
        except InputError as error:
            problems += error.problems
    elif required and not found:
        owner = f"The folder data/{file.removesuffix('.yml')}" if is_stock(file) else "Each report"
        problems.append(f"{label}: this file is missing. {owner} needs its parameter file.")
    return None


def _year_problems(yearly: Document, name: str, folder: Path) -> list[str]:
    """Faults in this report's section of a year's file, and sections that are no report's."""
    problems = [message for path, message in yearly.duplicates if path[0] == name]
    files = [*folder.glob("*.yml"), *folder.glob(f"{STOCKS}/*.yml")]
    reports = sorted({name, *(path.stem for path in files)})
    for key, section in yearly.values.items():
        place = yearly.place((str(key),))
        if key != "risk" and str(key) not in reports and not is_bundled(str(key)):
            hint = suggest(key, reports, "reports")
            if not isinstance(section, dict):
                hint = f"Indent each key under its report's name. {hint}"
            problems.append(f"{place}: there is no report '{key}'. {hint}")
        elif str(key) == name and not isinstance(section, dict | None):
            problems.append(
                f"{place}: '{name}' must hold indented lines of 'key: value', "
                "with a space after the colon."
            )
    return problems


def _apply_overrides(
    model: type[ReportParams], layers: Layers, name: str, overrides: Iterable[str | Override]
) -> list[str]:
    problems: list[str] = []
    # With no class to check against, the files are the only guide to what is misspelt.
    known = None
    if model is FreeParams:
        known = [*ReportParams.model_fields, *map(str, layers.values)]
    for given in overrides:
        try:
            override = parse_override(given) if isinstance(given, str) else given
            if override.report not in (None, name_of(name)):
                continue
            if override.report is None and override.path == ("risk",):
                for section, key in _RISK_KEYS:
                    if key in valid_keys(model, (section,)):
                        layers.add_override(replace(override, path=(section, key)))
                continue
            if known is not None and (key := override.path[0]) not in known:
                hint = suggest(key, dict.fromkeys(known), "keys")
                raise InputError(f"{override.label}: '{key}' is not in {layers.label}. {hint}")
            layers.add_override(override)
        except InputError as error:
            problems += error.problems
    return problems


def _validate(model: type[ReportParams], layers: Layers, problems: list[str]) -> ReportParams:
    def place(path: KeyPath) -> str:
        return layers.place(path) if path else layers.all_places()

    try:
        params = model.model_validate(layers.values)
    except ValidationError as error:
        raise InputError(*problems, *explain(error, model, layers.values, place)) from None
    if problems:
        raise InputError(*problems)
    return params


def _plain(value: Any) -> Any:
    """Only what YAML holds. Unlike JSON, that includes dates and whole numbers as keys."""
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if type(value) is date else to_jsonable_python(value)
