"""``menhaden import``: another program's files, as a stock of the workspace."""

import os
import re
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs import assessment
from menhaden.inputs.assessment.params import Params
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.text_file import as_utf8
from menhaden.inputs.formats.asap import read_asap
from menhaden.inputs.formats.asap_file import is_asap
from menhaden.inputs.formats.beaufort import read_beaufort
from menhaden.inputs.formats.imported import Imported, source_bytes
from menhaden.inputs.formats.lowestoft import is_lowestoft
from menhaden.inputs.formats.lowestoft_stock import read_lowestoft_stock
from menhaden.inputs.formats.lowestoft_tuning import is_tuning
from menhaden.inputs.formats.r_file import is_saved_by_r
from menhaden.inputs.hints import quoted
from menhaden.inputs.params.yaml_text import parse_yaml
from menhaden.inputs.registry import STOCKS
from menhaden.pipeline.catalog import notebook_for_stocks, stock_name_problem
from menhaden.pipeline.interrupts import uninterrupted
from menhaden.pipeline.staging import aside
from menhaden.pipeline.stock_files import account, params_text, write_tables
from menhaden.workspace import Workspace

_R_TEXT = re.compile(r"(?:\s|#.*)*+(?:\S+\s*<-\s*)?(?:structure|list)\s*\(")


def import_stock(source: Path, name: str, workspace: Workspace) -> list[str]:
    """Add the stock in ``source``. Returns the lines to print."""
    check_name(name, workspace)
    stock = read_source(source)
    add_stock(stock, name, workspace)
    return [*account(stock), *next_steps(stock, name, workspace)]


def next_steps(stock: Imported, name: str, workspace: Workspace) -> list[str]:
    """Where a new stock is, and how to build its page."""
    data, params = places(name, workspace)
    first = "" if notebook_for_stocks(workspace) else "menhaden upgrade, and then "
    return [
        f"Wrote {data} and {params}",
        f"Next: {first}menhaden report {stock.biology['m'].index[-1]} --only {name}",
    ]


@np.errstate(all="ignore")  # What is not finite is refused by name, here or by the stock's reader.
def read_source(source: Path) -> Imported:
    """A stock in any of the formats, known by what it holds and not by its name."""
    if source.is_dir():
        return read_lowestoft_stock(source)
    raw = source_bytes(source)
    if is_saved_by_r(raw):
        return read_beaufort(source)
    text = "" if raw.startswith((b"PK", b"%PDF")) else as_utf8(raw, source.name).decode()[:20_000]
    if _R_TEXT.match(text):
        return read_beaufort(source)
    if is_lowestoft(text) or is_tuning(text):
        raise InputError(
            f"{source.name}: is one Lowestoft file. Give the folder that holds them all."
        )
    if is_asap(text):
        return read_asap(source)
    raise InputError(
        f"{source.name}: is not a format that can be imported. Give a Beaufort run (.rdat, .RData "
        "or .rds), an ASAP3 input file (.dat), or a folder of Lowestoft files."
    )


def places(name: str, workspace: Workspace) -> tuple[Path, Path]:
    """A stock's data folder and parameter file."""
    return workspace.data / STOCKS / name, workspace.params / STOCKS / f"{name}.yml"


def check_name(name: str, workspace: Workspace) -> None:
    """Refuse a name that is taken, in any letter case, or that cannot name a page."""
    if problem := stock_name_problem(workspace, name):
        raise InputError(f"--name {quoted(name)}: {problem}")
    for place in places(name, workspace):
        if os.path.lexists(place):
            raise InputError(
                f"{place} is there already, and is never overwritten. Move it away, or import "
                "under another name."
            )


def add_stock(stock: Imported, name: str, workspace: Workspace) -> None:
    """Write a stock aside, read it back as a report would, and only then put it in place."""
    stock.settings["title"] = stock.settings.get("title") or name.replace("_", " ").capitalize()
    data, params = places(name, workspace)
    with aside(workspace.data) as in_data, aside(workspace.params) as in_params:
        new_data, new_params = in_data / data.name, in_params / params.name
        write_tables(stock, new_data)
        new_params.write_text(params_text(stock), encoding="utf-8")
        _check(new_data, new_params)
        with uninterrupted():
            check_name(name, workspace)
            for place in (data, params):
                place.parent.mkdir(exist_ok=True)
            new_data.rename(data)
            try:
                new_params.rename(params)
            except OSError:
                data.rename(new_data)
                raise


def _check(data: Path, params: Path) -> None:
    try:
        values = parse_yaml(params.read_text(encoding="utf-8"), params.name).values
        assessment.load(DataFolder(data), Params.model_validate(values), 9999)
    except ValidationError as error:
        problems = [f"{'.'.join(map(str, x['loc']))}: {x['msg']}." for x in error.errors()]
    except InputError as error:
        problems = list(error.problems)
    except NothingToReportError as error:
        problems = [str(error)]
    else:
        return
    raise InputError(
        *(f"Nothing was imported, as the stock would be refused: {x}" for x in problems)
    )
