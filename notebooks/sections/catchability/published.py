"""This run beside every result in Tables 20 and 30-32 of Atran (1986)."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import p_value

from .tables import Table, decimals, with_csv

_FISH = 1e6  # in one unit of catch
_THESIS, _HERE = "Thesis (other data)", "These data"
_TESTS = {"q": "friedman", "residual": "residual"}  # as the ids name them
_BOUND, _BOUNDED_AGES = 0.0001, [1, 3, 4]  # For these the thesis prints "< .0001".


def compare_with_thesis(
    report: mh.Report,
    fits: mh.DensityFits,
    tests: Mapping[str, mh.YearTests],
    params_dir: str | Path | None,
) -> None:
    """``tests`` are those of "q" and "residual". Simulated data reproduce nothing."""
    thesis, scored = mh.read_thesis(params_dir), mh.published_ids(report.page, params_dir)
    lines = _on_thesis_scale(fits)
    columns = {"ln_a": lines["ln_a"], "slope": lines["b"], "correlation": lines["r"]}
    columns |= {f"{_TESTS[of]}_chi_square": t.summary()["Chi-square"] for of, t in tests.items()}
    refits = {f"{name}_age{age}": x for name, each in columns.items() for age, x in each.items()}
    arithmetic: dict[str, float] = {}
    for of, name in _TESTS.items():
        p = thesis[f"{of}_p"]
        arithmetic |= {f"{name}_p_age{age}": x for age, x in p.items()}
        arithmetic[f"{name}_p_bounded"] = (p[_BOUNDED_AGES] < _BOUND).sum()
    report.compare(
        {name: x for name, x in refits.items() if name in scored},
        arithmetic={name: x for name, x in arithmetic.items() if name in scored},
        simulated_ids=scored - {*arithmetic} if report.folder.is_simulated() else (),
    )


def slopes_beside_thesis(fits: mh.DensityFits, thesis: pd.DataFrame) -> Table:
    """Tables 20 and 32 beside these data's."""
    ours = _on_thesis_scale(fits)
    columns = {"ln_a": ("ln a", 2), "b": ("b", 3), "r": ("r", 3), "points": ("Points", 0)}
    sides = {_HERE: ours[list(columns)], _THESIS: thesis[list(columns)]}
    shown = {
        (side, heading): decimals(frame[name], places)
        for side, frame in sides.items()
        for name, (heading, places) in columns.items()
    }
    shown[_THESIS, "b"] = decimals(thesis["b"], 5)  # as printed
    return with_csv(shown, pd.concat(sides, axis="columns"))


def tests_beside_thesis(tests: mh.YearTests, thesis: pd.DataFrame, of: str) -> Table:
    """The Friedman and Skillings-Mack tests, beside the thesis's Table 30 or 31."""
    names = ["χ²", "d.f.", "p"]
    partial = {age: [t.statistic, t.df, t.pvalue] for age, t in tests.skillings_mack.items()}
    printed = [thesis[f"{of}_chi_square"], thesis[f"{of}_df"], thesis[f"{of}_p"]]
    parts = {
        "Friedman": tests.summary().set_axis([*names, "Permuted p"], axis="columns"),
        "Skillings–Mack": pd.DataFrame.from_dict(partial, "index", columns=names),
        _THESIS: pd.concat(printed, axis="columns", keys=names).dropna(),
    }
    exact = pd.concat(parts, axis="columns").rename_axis("age")
    places = {"χ²": 1, "d.f.": 0}
    shown = {
        key: decimals(column, places[key[1]]) if key[1] in places else column.dropna().map(_p)
        for key, column in exact.items()
    }
    return with_csv(shown, exact)


def _on_thesis_scale(fits: mh.DensityFits) -> pd.DataFrame:
    """The pooled lines, with N in fish and r over all weeks."""
    lines = fits.pooled
    ln_a = lines["ln_a"] + lines["b"] * np.log(_FISH)
    return lines.assign(ln_a=ln_a, r=lines["r_all"], points=lines["weeks_all"])


def _p(p: float) -> str:
    return p_value(p).removeprefix("p ").removeprefix("= ")
