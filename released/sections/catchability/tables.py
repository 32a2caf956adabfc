"""The catchability report's tables, with headings and cells as a reader sees them."""

from collections.abc import Callable, Mapping
from typing import Any, TypedDict

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import fixed, is_defined, p_value, percent, year_list

_FISH = 1e6  # in one unit of catch
_THESIS, _HERE = "Thesis (other data)", "These data"


class Table(TypedDict):
    """Arguments of ``Report.table``: text for the page, and the exact values for its CSV."""

    frame: pd.DataFrame
    csv: pd.DataFrame


def age_namer(ages: pd.Index, plus_group: bool) -> Callable[[int], str]:
    """A function that names an age: Age 2, Age 6+."""
    return lambda age: f"Age {age}{'+' if plus_group and age == ages[-1] else ''}"


def interval(row: pd.Series, centre: str = "b") -> str:
    """An estimate with its limits: 0.32 (0.20 to 0.44)."""
    return f"{fixed(row[centre], 2)} ({fixed(row['low'], 2)} to {fixed(row['high'], 2)})"


def weekly_values(fits: mh.DensityFits) -> pd.DataFrame:
    """Every week with an estimate of abundance, by age, year and week."""
    vpa = fits.vpa
    frames = {
        "catch": vpa.catch,
        "numbers": vpa.numbers,
        "mean_numbers": vpa.mean_numbers,
        "f": vpa.f,
        "q": vpa.q,
        "q_residual": fits.residuals,
        "mid_season": fits.window,
    }
    long = pd.DataFrame({name: frame.stack() for name, frame in frames.items()})
    long = long.dropna(subset="numbers").join(vpa.effort.rename("effort"))
    return long.reorder_levels(["age", "year", "week"]).sort_index()


def slopes(fits: mh.DensityFits, other: mh.DensityFits) -> Table:
    """The pooled and within-year slopes, with those of ``other``, the second terminal rule."""
    parts = {"pooled": fits.pooled, "within": fits.within}
    parts |= {"other_pooled": other.pooled, "other_within": other.within}
    shown = {
        ("", "Years"): fits.pooled["years"],
        ("", "Weeks"): fits.pooled["weeks"],
        ("b, with 95% interval", "Pooled"): _intervals(fits.pooled),
        ("b, with 95% interval", "Within years"): _intervals(fits.within),
        ("Correlation", "Pooled"): _fixed(fits.pooled["r"], 2),
        ("b by the other rule", "Pooled"): _fixed(other.pooled["b"], 2),
        ("b by the other rule", "Within years"): _fixed(other.within["b"], 2),
    }
    return _table(shown, pd.concat(parts, axis="columns"))


def yearly_slopes(fits: mh.DensityFits) -> Table:
    """One line for each age and year."""
    yearly = fits.yearly
    weeks = fits.window.apply(lambda used: _week_range(used[used].index)).stack().swaplevel()
    shown = {
        "Weeks": weeks.reindex(yearly.index),
        "Points": yearly["weeks"],
        "Fall in N": yearly["decline"].map(percent),
        "ln a": _fixed(yearly["ln_a"], 2),
        "b, with 95% interval": _intervals(yearly),
        "Correlation": _fixed(yearly["r"], 2),
    }
    return _table(shown, yearly)


def on_thesis_scale(fits: mh.DensityFits) -> pd.DataFrame:
    """The pooled lines, with N in fish and r over all weeks."""
    lines = fits.pooled
    ln_a = lines["ln_a"] + lines["b"] * np.log(_FISH)
    return lines.assign(ln_a=ln_a, r=lines["r_all"], points=lines["weeks_all"])


def slopes_beside_thesis(fits: mh.DensityFits, thesis: pd.DataFrame) -> Table:
    """Tables 20 and 32 beside these data's."""
    ours = on_thesis_scale(fits)
    columns = {"ln_a": ("ln a", 2), "b": ("b", 3), "r": ("r", 3), "points": ("Points", 0)}
    sides = {_HERE: ours[list(columns)], _THESIS: thesis[list(columns)]}
    shown = {
        (side, heading): _fixed(frame[name], decimals)
        for side, frame in sides.items()
        for name, (heading, decimals) in columns.items()
    }
    shown[_THESIS, "b"] = _fixed(thesis["b"], 5)  # as printed
    return _table(shown, pd.concat(sides, axis="columns"))


def null_slopes(null: mh.NullSlopes) -> Table:
    """Each estimate beside what a constant q gives."""
    shown = {("", "Catch error (SD)"): _fixed(null.catch_sd, 2)}
    for group, table in (("Pooled b", null.pooled), ("Within-year b", null.within)):
        shown[group, "Estimate"] = _fixed(table["b"], 2)
        shown[group, "With a constant q"] = _intervals(table, "median")
    parts = {"pooled": null.pooled, "within": null.within, "catch": null.catch_sd.to_frame("sd")}
    return _table(shown, pd.concat(parts, axis="columns"))


def thesis_pvalues(thesis: pd.DataFrame, of: str) -> pd.Series:
    """p from the thesis's printed chi-square and d.f., for the tests of "q" or "residual"."""
    return thesis[f"{of}_p"].dropna()


def rank_tests(tests: mh.YearTests, thesis: pd.DataFrame, of: str) -> Table:
    """The Friedman and Skillings-Mack tests, beside the thesis's Table 30 or 31."""
    names = ["χ²", "d.f.", "p"]
    partial = {age: [t.statistic, t.df, t.pvalue] for age, t in tests.skillings_mack.items()}
    printed = [thesis[f"{of}_chi_square"], thesis[f"{of}_df"], thesis_pvalues(thesis, of)]
    parts = {
        "Friedman": tests.summary().set_axis([*names, "Permuted p"], axis="columns"),
        "Skillings–Mack": pd.DataFrame.from_dict(partial, "index", columns=names),
        _THESIS: pd.concat(printed, axis="columns", keys=names).dropna(),
    }
    exact = pd.concat(parts, axis="columns").rename_axis("age")
    decimals = {"χ²": 1, "d.f.": 0}
    shown = {
        key: _fixed(column, decimals[key[1]]) if key[1] in decimals else column.dropna().map(_p)
        for key, column in exact.items()
    }
    return _table(shown, exact)


def blocks_used(tests: mh.YearTests) -> pd.DataFrame:
    """The weeks and years in each test."""
    rows = {
        (age, name): [year_list(test.ranks.index), year_list(test.ranks.columns)]
        for name, each in (("Friedman", tests.friedman), ("Skillings–Mack", tests.skillings_mack))
        for age, test in each.items()
    }
    records = [[*key, *row] for key, row in sorted(rows.items())]
    return pd.DataFrame(records, columns=["age", "Test", "Weeks", "Years"]).set_index("age")


def errors_in_f(yearly: Mapping[Any, pd.DataFrame], heading: str) -> Table:
    """How far each equation's F is from the VPA's."""
    exact = pd.DataFrame({key: mh.f_errors(years) for key, years in yearly.items()}).T
    exact = exact.rename_axis(heading)
    signed = exact.map(lambda share: ("+" if share > 0 else "") + percent(share, 0))
    shown = {
        ("Typical error", "Constant q"): exact["constant"].map(percent),
        ("Typical error", "q = aN⁻ᵇ"): exact["varying"].map(percent),
        ("Bias of a constant q", "Fish scarce"): signed["scarce"],
        ("Bias of a constant q", "Fish plentiful"): signed["plentiful"],
    }
    return _table(shown, exact)


def annual_slopes(table: pd.DataFrame) -> Table:
    """b for each form of the annual regression."""
    table = table.rename_axis("Abundance")
    return {"frame": _intervals(table).to_frame("b, with 95% interval"), "csv": table}


def _table(shown: Mapping[Any, pd.Series], exact: pd.DataFrame) -> Table:
    exact = exact.sort_index()
    frame = pd.DataFrame({key: column.reindex(exact.index) for key, column in shown.items()})
    return {"frame": frame, "csv": exact}


def _fixed(values: pd.Series, decimals: int) -> pd.Series:
    return values.map(lambda x: fixed(x, decimals) if is_defined(x) else None)


def _intervals(table: pd.DataFrame, centre: str = "b") -> pd.Series:
    return pd.Series([interval(row, centre) for _, row in table.iterrows()], table.index, object)


def _p(p: float) -> str:
    return p_value(p).removeprefix("p ").removeprefix("= ")


def _week_range(index: pd.MultiIndex) -> pd.Series:
    weeks = index.to_frame(index=False).groupby("year")["week"]
    return weeks.min().astype(str) + "–" + weeks.max().astype(str)
