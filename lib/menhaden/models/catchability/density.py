"""Catchability against abundance in mid-season: ln q = ln a - b ln N (Atran 1986, equation 4).

N is the mean number alive in the week, in the unit of the catch. A positive b means that a unit
of effort takes a larger share of a smaller stock.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import OLS

from menhaden.errors import ModelError
from menhaden.models.catchability.tomlinson import in_season
from menhaden.models.catchability.weekly_vpa import WeeklyVpa, cube
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result

_FIT = ["weeks", "ln_a", "b", "low", "high", "r"]


@dataclass(frozen=True, eq=False)
class DensityFits(Result):
    """The regressions, each with a 95% interval for b from ``low`` to ``high``.

    Attributes:
        pooled: By age, one line through all years. ``r_all`` is the correlation over all
            ``weeks_all`` weeks with a q, in mid-season or not.
        within: By age, one slope with an intercept for each year.
        yearly: By age and year. ``decline`` is the share of N lost over the weeks fitted.
        untestable: Why each age that has no pooled line has none.
    """

    vpa: WeeklyVpa
    window: pd.DataFrame
    pooled: pd.DataFrame
    within: pd.DataFrame
    yearly: pd.DataFrame
    untestable: dict[int, str]
    checks: tuple[Check, ...]

    @property
    def predicted(self) -> pd.DataFrame:
        """q from the pooled lines, a N^-b, in every week that has a q."""
        lines = self.pooled.reindex(self.vpa.q.columns)
        return np.exp(lines["ln_a"] - lines["b"] * np.log(self.vpa.mean_numbers))

    @property
    def residuals(self) -> pd.DataFrame:
        """q less its prediction (the thesis's Tables 21-29)."""
        return self.vpa.q - self.predicted

    def featured(self, age: int) -> int:
        """``age`` if it has a line, or no age has one; otherwise the age with the most weeks."""
        weeks = self.vpa.q.count() if self.pooled.empty else self.pooled["weeks"]
        return age if age in weeks else int(weeks.idxmax())

    def summary(self) -> pd.DataFrame:
        """The pooled lines."""
        return self.pooled


def mid_season(
    vpa: WeeklyVpa,
    *,
    trim_start: float = 0.2,
    trim_end: float = 0.2,
    weeks: Mapping[int, Sequence[int]] | None = None,
) -> pd.DataFrame:
    """Which weeks to fit: those with a q, less a share of each season at either end.

    A season runs from an age's first catch of the year to its last, and the weeks trimmed are
    rounded down. ``weeks`` gives the first and last week outright for any ages that it names.
    """
    if min(trim_start, trim_end) < 0 or trim_start + trim_end >= 1:
        raise ModelError("trim_start and trim_end must be zero or more, and sum to less than 1.")
    position = in_season(cube(vpa.catch)).cumsum(axis=-1)
    length = position[..., -1:]
    start, end = (np.floor(trim * length + 1e-9) for trim in (trim_start, trim_end))
    inside = (position > start) & (position <= length - end)
    window = pd.DataFrame(inside.reshape(len(inside), -1).T, vpa.q.index, vpa.q.columns)
    week = window.index.get_level_values("week")
    for age, (first, last) in (weeks or {}).items():
        if age not in window or first > last:
            raise ModelError(f"weeks must give an age of the catch its first and last week: {age}.")
        window[age] = (week >= first) & (week <= last)
    return window & vpa.q.notna()


def fit_density(
    vpa: WeeklyVpa, window: pd.DataFrame, *, minimum_weeks: int = 5, minimum_years: int = 3
) -> DensityFits:
    """Fit ln q on ln N over the weeks in ``window``, for each age and year, and pooled.

    Weeks of one year share that year's error in N, so the intervals of the pooled and within-year
    slopes come from a jackknife over years. A single year's is the usual least-squares interval.
    """
    if minimum_weeks < 3 or minimum_years < 3:
        raise ModelError("minimum_weeks and minimum_years must each be 3 or more.")
    window = window.reindex_like(vpa.q).eq(True) & vpa.q.notna()
    ln_n, ln_q = np.log(vpa.mean_numbers), np.log(vpa.q)
    xs, ys = cube(ln_n.where(window)), cube(ln_q.where(window))
    pooled, within, yearly, untestable = {}, {}, {}, {}
    for age, x, y in zip(vpa.q.columns, xs, ys, strict=True):
        counts = np.isfinite(x).sum(axis=1)
        for i in np.flatnonzero(counts >= minimum_weeks):
            decline = -np.expm1(np.nanmin(x[i]) - np.nanmax(x[i]))
            yearly[age, vpa.annual_f.index[i]] = [*_one_year(x[i], y[i]), decline]
        if (counts > 0).sum() < minimum_years or counts.sum() < minimum_weeks:
            untestable[age] = (
                f"The regression needs {minimum_weeks} mid-season weeks spread over "
                f"{minimum_years} years, and has {counts.sum()} over {(counts > 0).sum()}."
            )
            continue
        everything = [ln_q[age].count(), ln_q[age].corr(ln_n[age])]
        pooled[age] = [*_jackknifed(x[counts > 0], y[counts > 0], within=False), *everything]
        if (counts > 1).sum() >= minimum_years:
            within[age] = _jackknifed(x[counts > 1], y[counts > 1], within=True)
    return DensityFits(
        vpa,
        window,
        _table(pooled, ["age"], ["years", *_FIT, "weeks_all", "r_all"]),
        _table(within, ["age"], ["years", *_FIT]).drop(columns="ln_a"),
        _table(yearly, ["age", "year"], [*_FIT, "decline"]),
        untestable,
        (_any_age_fitted(len(pooled), vpa.q.shape[1]),),
    )


def slope_b(ln_n: Array, ln_q: Array, *, within: bool) -> Array:
    """b from arrays whose last two axes are years and weeks, with NaN in the weeks left out."""
    x, y = _centred(ln_n, within), _centred(ln_q, within)
    return np.asarray(-(x * y).sum(axis=(-2, -1)) / (x * x).sum(axis=(-2, -1)))


def _centred(values: Array, within: bool) -> Array:
    """Departures from the mean of the year, or of all years; zero in the weeks left out."""
    axis = -1 if within else (-2, -1)
    known = np.isfinite(values)
    count = np.maximum(known.sum(axis=axis, keepdims=True), 1)
    mean = np.where(known, values, 0).sum(axis=axis, keepdims=True) / count
    return np.where(known, values - mean, 0)


def _line(x: Array, y: Array, within: bool) -> tuple[int, float, float, float]:
    """The number of weeks, ln a, b and the correlation, which is zero if q does not vary."""
    b = float(slope_b(x, y, within=within))
    xx, yy = ((_centred(values, within) ** 2).sum() for values in (x, y))
    r = -b * np.sqrt(xx / yy) if yy else 0.0
    return int(np.isfinite(x).sum()), float(np.nanmean(y) + b * np.nanmean(x)), b, float(r)


def _one_year(x: Array, y: Array) -> list[float]:
    n, ln_a, b, r = _line(x[None], y[None], within=False)
    design = np.column_stack([-x, np.ones(len(x))])
    low, high = OLS(y, design, missing="drop", hasconst=True).fit().conf_int()[0]
    return [n, ln_a, b, low, high, r]


def _jackknifed(x: Array, y: Array, *, within: bool) -> list[float]:
    n, ln_a, b, r = _line(x, y, within)
    years = len(x)
    left_out = np.where(np.eye(years), np.nan, 0)[..., None]
    error = np.sqrt((years - 1) * slope_b(x + left_out, y + left_out, within=within).var())
    margin = stats.t.isf(0.025, years - 1) * error
    return [years, n, ln_a, b, b - margin, b + margin, r]


def _table(rows: Mapping[Any, list[float]], keys: list[str], names: list[str]) -> pd.DataFrame:
    records = [[*np.atleast_1d(np.asarray(key)), *row] for key, row in rows.items()]
    frame = pd.DataFrame(records, columns=[*keys, *names], dtype=float)
    counts = [name for name in frame if name in keys or name.startswith(("weeks", "years"))]
    return frame.astype(dict.fromkeys(counts, int)).set_index(keys)


def _any_age_fitted(fitted: int, ages: int) -> Check:
    return Check(
        "Some age has enough mid-season weeks to fit",
        fitted > 0,
        f"{fitted} of {ages} ages were fitted."
        if fitted
        else "There are too few weeks or years to say how catchability follows abundance.",
        action="Widen the window, or add years.",
        id="enough_mid_season",
    )
