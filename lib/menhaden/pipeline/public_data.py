"""``menhaden data``: the two public menhaden assessments, downloaded and imported as stocks."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pooch

from menhaden.errors import InputError
from menhaden.hashing import sha256
from menhaden.inputs.formats.beaufort import read_beaufort
from menhaden.inputs.formats.imported import Imported
from menhaden.pipeline.new_stock import add_stock, check_name, next_steps, places
from menhaden.pipeline.stock_files import account
from menhaden.workspace import Workspace

GITHUB = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class PublicRun:
    """A Beaufort run at one commit of a repository, and what its file does not say.

    Attributes:
        names: Of its fleets and indices, by their codes.
        settings: Parameters laid over the import.
    """

    stock: str
    repository: str
    commit: str
    path: str
    sha256: str
    whose: str
    credit: str
    names: dict[str, str]
    settings: dict[str, Any] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()


RUNS = (
    PublicRun(
        stock="atlantic_menhaden",
        repository="nikolaifish/bamExtras",
        commit="2c18e7fdccb37a3ffffae76eea26e85a485717f3",
        path="data/rdat_AtlanticMenhaden.RData",
        sha256="2b6e3df25ed3fd0e6ab3120279dbcae3e45d0fa01a10dbc5684f162173274e6b",
        whose="SEDAR 69",
        credit="SEDAR 69, by the NMFS Beaufort Laboratory and the ASMFC (a US government work)",
        names={
            "cRN": "Reduction north",
            "cRS": "Reduction south",
            "cBN": "Bait north",
            "cBS": "Bait south",
            "sAN": "Northern adults",
            "sAM": "Mid-Atlantic adults",
            "sAS": "Southern adults",
            "sJA": "Young of the year",
            "sME": "MARMAP-EcoMon",
        },
        settings={
            "f": {"measure": "geometric_mean", "ages": [2, 4]},
            "limits": {
                "f_threshold": "percentile 100",
                "f_target": "percentile 50",
                "ssb_threshold": "equilibrium",
                "ssb_target": "equilibrium at target",
                "years": [1960, 2012],
                "source": "the single-species assessment of SEDAR 69",
            },
            # In October 2022 the board asked for catches by their chance of passing the F target.
            "projection": {"limit": "target", "risk": 0.5},
            # 0.92 over 1.17
            "sensitivities": {"M as revised in 2025": {"natural_mortality": {"times": 0.786}}},
        },
        assumed=("Each year runs from 1 March.",),
    ),
    PublicRun(
        stock="gulf_menhaden",
        repository="Gulf-IEA/Gulf-ESR",
        commit="6ffd7016578d6b651c798a003fdb7ab41bdab156",
        path="data/unformatted/gm001.rdat",
        sha256="5f97a0ba058a762185ae5a54ee5e8529417acc4ba53353991fbdae813cd29f8c",
        whose="the NMFS run of May 2024",
        credit="a Beaufort run of May 2024 by NMFS (CC0)",
        names={"cR": "Reduction", "lagn": "Louisiana gill net", "seine": "Seine"},
        settings={
            "harvest_rules": {
                "note": "These rules are examples, and none is the adopted rule. The index rule is "
                "after the manner of Butterworth and Rademeyer (2019), with numbers of our own.",
                "rules": {
                    "Today's catch": {"catch": "today"},
                    "Index rule": {
                        "index": {"catch": 500, "weights": {"Louisiana gill net": 4, "Seine": 1}},
                        "tune": [200, 700],
                    },
                    "Hockey stick": {
                        "hockey_stick": {"full_at": 2, "closed_at": 0.5},
                        "max_catch": 600,
                    },
                },
                "cases": {
                    "Poor recruits": {"recruits": 0.5, "poor_years": 5},
                    "Rising M": {"m": 1.2},
                    "Drifting surveys": {"q_drift": 0.02},
                    "Unreported catch": {"unreported": 0.15},
                    "Surveys hide a fall": {"q_power": 0.4},
                },
            }
        },
        assumed=("The run of May 2024 is not confirmed as the adopted base run.",),
    ),
)


def add_public_stocks(workspace: Workspace, mirror: str | None = None) -> Iterator[str]:
    """Add each stock that is not there yet, and yield the lines to print.

    Args:
        mirror: An address that holds the files under their own names, in place of GitHub.
    """
    problems: list[str] = []
    for run in RUNS:
        if all(place.exists() for place in places(run.stock, workspace)):
            yield f"{run.stock} is there already, and is left as it is."
            continue
        try:
            check_name(run.stock, workspace)
            stock = _official(run, _fetched(run, workspace.data.parent / "downloads", mirror))
            add_stock(stock, run.stock, workspace)
        except InputError as error:
            problems += error.problems
        else:
            yield from (*account(stock), *next_steps(stock, run.stock, workspace), "")
    if problems:
        raise InputError(*problems)


def _fetched(run: PublicRun, folder: Path, mirror: str | None) -> Path:
    """The file in ``folder``, downloaded unless it is there."""
    file = folder / Path(run.path).name
    url = f"{GITHUB}/{run.repository}/{run.commit}/{run.path}"
    by_hand = f"Fetch {url} by hand, save it as {file}, and run this again."
    if file.exists() and sha256(file) != run.sha256:
        raise InputError(f"{file} is not the file expected: its SHA-256 differs. {by_hand}")
    source = f"{mirror.rstrip('/')}/{file.name}" if mirror else url
    pooch.get_logger().setLevel(logging.WARNING)
    try:
        return Path(pooch.retrieve(source, f"sha256:{run.sha256}", file.name, folder))
    except (OSError, ValueError) as error:
        why = "came with the wrong SHA-256" if "SHA256" in str(error) else "could not be downloaded"
        raise InputError(f"{file.name} {why}. {by_hand}") from error


def _official(run: PublicRun, file: Path) -> Imported:
    stock = read_beaufort(file, run.names)
    stock.citation = f"From {run.credit}; {file.name} in github.com/{run.repository}"
    stock.settings |= run.settings
    stock.assumed += run.assumed
    assert stock.results is not None
    stock.results.whose = run.whose
    return stock
