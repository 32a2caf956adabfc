"""Cells as a reader sees them, and the appendix's tables. The notebook captions them."""

from collections.abc import Mapping
from typing import Any, TypedDict

import pandas as pd

import menhaden as mh
from menhaden.words import fixed, is_defined, percent, year_list

from .findings import interval


class Table(TypedDict):
    """Arguments of ``Report.table``: text for the page, and the exact values for its CSV."""

    frame: pd.DataFrame
    csv: pd.DataFrame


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


def yearly_slopes(fits: mh.DensityFits) -> Table:
    """One line for each age and year."""
    yearly = fits.yearly
    weeks = fits.window.apply(lambda used: _week_range(used[used].index)).stack().swaplevel()
    shown = {
        "Weeks": weeks.reindex(yearly.index),
        "Points": yearly["weeks"],
        "Fall in N": yearly["decline"].map(percent),
        "ln a": decimals(yearly["ln_a"], 2),
        "b, with 95% interval": intervals(yearly),
        "Correlation": decimals(yearly["r"], 2),
    }
    return with_csv(shown, yearly)


def blocks_used(tests: mh.YearTests) -> pd.DataFrame:
    """The weeks and years in each test."""
    rows = {
        (age, name): [year_list(test.ranks.index), year_list(test.ranks.columns)]
        for name, each in (("Friedman", tests.friedman), ("Skillings–Mack", tests.skillings_mack))
        for age, test in each.items()
    }
    records = [[*key, *row] for key, row in sorted(rows.items())]
    return pd.DataFrame(records, columns=["age", "Test", "Weeks", "Years"]).set_index("age")


def with_csv(shown: Mapping[Any, pd.Series], exact: pd.DataFrame) -> Table:
    """Columns for the page, on the rows of the ``exact`` values that go to the CSV."""
    exact = exact.sort_index()
    frame = pd.DataFrame({key: column.reindex(exact.index) for key, column in shown.items()})
    return {"frame": frame, "csv": exact}


def decimals(values: pd.Series, places: int) -> pd.Series:
    """Each value to so many decimal places."""
    return values.map(lambda x: fixed(x, places) if is_defined(x) else None)


def intervals(table: pd.DataFrame, centre: str = "b") -> pd.Series:
    """Each row's estimate with its limits."""
    return pd.Series([interval(row, centre) for _, row in table.iterrows()], table.index, object)


def _week_range(index: pd.MultiIndex) -> pd.Series:
    weeks = index.to_frame(index=False).groupby("year")["week"]
    return weeks.min().astype(str) + "–" + weeks.max().astype(str)
