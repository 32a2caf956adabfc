"""The least-squares problem behind a production fit: its data, bounds and objective."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.arguments import Array, Values, aligned
from menhaden.models.batch_least_squares import Flags, Rows, Solutions, solve_batch
from menhaden.models.production_dynamics import run_stocks

Timing: TypeAlias = Literal["mean", "start"]
Bounds: TypeAlias = Mapping[str, tuple[float, float]]

PARAMETERS = {"msy": "MSY", "k": "K", "b1_over_k": "B1/K"}
FEWEST_INDEX_YEARS = 8
_LEAST_VARIANCE = 1e-8  # keeps the likelihood finite where made-up data are fitted exactly


@dataclass(frozen=True, eq=False)
class Problem:
    """Parameters are rows of log MSY, log K and log B1/K. A free q is solved for exactly."""

    catch: Array
    seen: Flags  # the years that have an index
    log_index: Array  # in those years
    q: float | None
    timing: Timing
    max_f: float
    lower: Array
    upper: Array

    @property
    def free(self) -> Flags:
        """Which of the three parameters are estimated."""
        return self.lower < self.upper

    @property
    def degrees_of_freedom(self) -> int:
        """Index years less estimated parameters, q included."""
        return len(self.log_index) - int(self.free.sum()) - (self.q is None)

    def variance(self, sse: float) -> float:
        """The variance of the log index about a fit with this sum of squares."""
        return max(sse / self.degrees_of_freedom, _LEAST_VARIANCE)

    def log_biomass(self, theta: Array) -> tuple[Array, Array]:
        """The log biomass that the index measures (index years by rows), and its derivatives."""
        at_start = self.timing == "start"
        stocks = run_stocks(theta, self.catch, self.max_f, of_start=at_start)
        values = stocks.log_start[:-1] if at_start else stocks.log_mean
        # A stock that fails after the last index year is as impossible as one that fails before.
        return values[self.seen] + 0 * stocks.log_start[-1], stocks.slopes[self.seen]

    def log_q(self, log_index: Array, log_biomass: Array) -> Array:
        """Each row's log catchability: the fixed one, or the one that fits best."""
        if self.q is None:
            return np.asarray((log_index - log_biomass).mean(axis=0))
        return np.full(log_biomass.shape[1], np.log(self.q))

    def evaluate(self, theta: Array, log_index: Array | None = None) -> tuple[Array, Array, Array]:
        """Each row's sum of squares, with half its gradient and half its Gauss-Newton Hessian."""
        log_index = self.log_index[:, None] if log_index is None else log_index
        values, slopes = self.log_biomass(theta)
        errors = values + self.log_q(log_index, values) - log_index
        if self.q is None:
            slopes -= slopes.mean(axis=0)
        return (
            np.einsum("yn,yn->n", errors, errors),
            np.einsum("yin,yn->in", slopes, errors).T,
            np.einsum("yin,yjn->ijn", slopes, slopes).T,
        )

    def solve(self, starts: Array, log_indices: Array | None = None, **options: Any) -> Solutions:
        """Fit from each start, to the real index or to a column of ``log_indices`` each."""

        def objective(theta: Array, rows: Rows) -> tuple[Array, Array, Array]:
            return self.evaluate(theta, None if log_indices is None else log_indices[:, rows])

        bounds: dict[str, Any] = {"lower": self.lower, "upper": self.upper}
        return solve_batch(objective, starts, **(bounds | options))

    def on_bound(self, theta: Array) -> Flags:
        """Which estimated parameters are within 0.1% of a bound."""
        return np.asarray(self.free & (np.minimum(theta - self.lower, self.upper - theta) < 1e-3))

    def quantities(self, theta: Array) -> dict[str, Array]:
        """What managers use, for each row: MSY, the last F/FMSY and the closing B/BMSY."""
        f_ratio, b_ratio = self.ratios(theta)
        return {"msy": np.exp(theta[:, 0]), "f_ratio": f_ratio[-1], "b_ratio": b_ratio[-1]}

    def ratios(self, theta: Array) -> tuple[Array, Array]:
        """F/FMSY in each year and B/BMSY at the start of each, as years by rows."""
        stocks = run_stocks(theta, self.catch, self.max_f)
        fmsy = 2 * np.exp(theta[:, 0] - theta[:, 1])
        return stocks.f / fmsy, 2 * np.exp(stocks.log_start - theta[:, 1])


def yearly(name: str, values: Values) -> pd.Series:
    """Numbers in year order. A list has no years, so its entries are numbered from 1."""
    try:
        series = pd.Series(values, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{name} must be one number for each year.") from None
    if not isinstance(values, Mapping | pd.Series):
        series.index += 1
    years = pd.Index(series.index.tolist(), name="year")
    if not pd.api.types.is_integer_dtype(years) or years.has_duplicates:
        raise ModelError(f"{name} must be labelled by whole years, each of them once.")
    return series.set_axis(years).sort_index()


def catch_and_series(catch: Values, name: str, values: Values) -> tuple[pd.Series, pd.Series]:
    """A catch with no gaps, and beside it a positive series that is NaN where it has none."""
    caught, series = yearly("catch", catch), yearly(name, values)
    first, last = caught.index[[0, -1]]
    aligned("catch", caught, range(first, last + 1), what="year")
    if not caught.any():
        raise ModelError("catch is zero in every year, so there is no yield to fit.")
    if not all(isinstance(given, Mapping | pd.Series) for given in (catch, values)):
        if len(series) != len(caught):
            raise ModelError(
                f"{name} has {len(series)} values and catch has {len(caught)}. "
                "Give both as Series by year, or put NaN for the missing years."
            )
        if isinstance(values, Mapping | pd.Series):
            caught.index = series.index
        series.index = caught.index
    series = series.dropna()
    if len(bad := series[~np.isfinite(series) | (series <= 0)]):
        raise ModelError(
            f"{name} must be above zero, but is {bad.iloc[0]:g} in {bad.index[0]}. "
            "Use NaN for a year that has none."
        )
    if len(outside := series.index.difference(caught.index)):
        raise ModelError(
            f"{name} has a value for {outside[0]}, but the catch covers {first} to {last}."
        )
    return caught, series.reindex(caught.index)


def pose(
    catch: pd.Series,
    index: pd.Series,
    b1_over_k: float | None,
    q: float | None,
    timing: Timing,
    bounds: Bounds,
    max_f: float,
) -> Problem:
    """Check the settings, and fill in the bounds that were not given."""
    if index.count() < FEWEST_INDEX_YEARS:
        raise ModelError(
            f"A production model needs an index in at least {FEWEST_INDEX_YEARS} years, "
            f"and has {index.count()}."
        )
    if timing not in ("mean", "start"):
        raise ModelError(f"timing must be 'mean' or 'start', not {timing!r}.")
    for name, value in (("b1_over_k", b1_over_k), ("q", q), ("max_f", max_f)):
        if value is not None and not is_positive(value):
            raise ModelError(f"{name} must be a number above zero, not {value!r}.")
    for name, pair in bounds.items():
        if name not in PARAMETERS:
            raise ModelError(f"bounds can be set for msy, k and b1_over_k, not {name!r}.")
        if np.shape(pair) != (2,) or not all(map(is_positive, pair)) or pair[0] > pair[1]:
            raise ModelError(f"The bounds on {name} must be (low, high), above zero: {pair!r}.")
    most = catch.max()
    limits = {"msy": (most / 100, 20 * most), "k": (most / 2, 1000 * most), "b1_over_k": (0.02, 3)}
    limits |= bounds
    if b1_over_k is not None:
        limits["b1_over_k"] = (b1_over_k, b1_over_k)
    lower, upper = np.log(np.array([limits[name] for name in PARAMETERS], dtype=float)).T
    seen = index.notna().to_numpy()
    log_index = np.log(index.to_numpy()[seen])
    return Problem(catch.to_numpy(), seen, log_index, q, timing, max_f, lower, upper)


def is_positive(value: object) -> bool:
    """Whether this is a finite number above zero."""
    return isinstance(value, Real) and isfinite(value) and float(value) > 0
