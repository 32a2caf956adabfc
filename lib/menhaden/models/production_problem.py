"""The least-squares problem behind a production fit: its data, bounds and objective."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.arguments import Array, Values, aligned
from menhaden.models.batch_least_squares import (
    Flags,
    Linear,
    Solutions,
    Which,
    along,
    damped_step,
    solve_batch,
    triangle,
)
from menhaden.models.production_dynamics import Years, join_years, run_years

Timing: TypeAlias = Literal["mean", "start"]
Bounds: TypeAlias = Mapping[str, tuple[float, float]]

PARAMETERS = {"msy": "MSY", "k": "K", "b1_over_k": "B1/K"}
FEWEST_INDEX_YEARS = 8
_CLOSING_STEPS = 12
_NEARLY_CLOSED = 0.1  # root sum of squares of the last shift in log biomass
_MARGIN = 5.0  # times that sum of squares, which is the order of the error that it leaves
_LEAST_VARIANCE = 1e-8  # keeps the likelihood finite where made-up data are fitted exactly


@dataclass(frozen=True, eq=False)
class Problem:
    """Points are as in ``production_dynamics``, one to a column. A free q is solved for exactly."""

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

    def years(self, point: Array) -> Years:
        """Every year of each point."""
        return run_years(point[:3], point[3:-1], self.catch, self.max_f)

    def log_biomass(self, point: Array, years: Years) -> Array:
        """The log biomass that the index measures, in every year."""
        return np.asarray(point[1] + (point[3:-1] if self.timing == "start" else years.log_mean))

    def log_q(self, log_index: Array, log_biomass: Array) -> Array:
        """Each point's log catchability: the fixed one, or the one that fits best."""
        if self.q is None:
            return np.asarray((log_index - log_biomass[self.seen]).mean(axis=0))
        return np.full(log_biomass.shape[1], np.log(self.q))

    def solve(
        self,
        starts: Array,
        tolerance: float,
        *,
        log_indices: Array | None = None,
        bounds: Array | None = None,
        iterations: int = 100,
    ) -> Solutions:
        """Fit from each start. ``log_indices`` and ``bounds`` give each start its own."""
        limits = self.bounds(starts.shape[1]) if bounds is None else bounds

        def linearise(point: Array, which: Which) -> Linear:
            own = None if log_indices is None else log_indices[:, which]
            return self.linearise(point, own, limits[..., which])

        return solve_batch(linearise, starts, limits[0], limits[1], tolerance, iterations)

    def bounds(self, count: int) -> Array:
        """The lower and the upper bounds, repeated for so many points."""
        return np.repeat(np.array([self.lower, self.upper])[..., None], count, axis=2)

    def linearise(
        self, point: Array, log_index: Array | None = None, bounds: Array | None = None
    ) -> Linear:
        """The fit at the nearest points whose years join up."""
        count = point.shape[1]
        log_index = np.tile(self.log_index[:, None], count) if log_index is None else log_index
        bounds = self.bounds(count) if bounds is None else bounds
        with np.errstate(all="ignore"):
            linear = self._close_gaps(point, log_index, bounds)
            for _ in range(_CLOSING_STEPS):
                which = np.flatnonzero(np.isinf(linear.sse) & np.isfinite(linear.doubt))
                if not which.size:
                    break
                again = self._close_gaps(
                    linear.point[:, which], log_index[:, which], bounds[..., which]
                )
                linear.put(which, again, np.ones(which.size, dtype=bool))
        return linear

    def _close_gaps(self, point: Array, log_index: Array, bounds: Array) -> Linear:
        """One Newton step, which moves the parameters too where that spares moving biomass."""
        lower, upper = bounds
        point = np.vstack([np.clip(point[:3], lower, upper), point[3:]])
        years = self.years(point)
        inside = (lower < point[:3]) & (point[:3] < upper)
        joined = join_years(point, years, inside[2])
        nudge = damped_step(triangle(joined), np.ones(point.shape[1]), inside)
        starts = joined[3] + along(joined[:3], nudge)
        shift = np.vstack([nudge[:2], (point[3] + starts[0] - point[2]) * inside[2], starts])
        size = (shift**2).sum(axis=0)
        moved = point + shift / np.maximum(1, 2 * np.abs(shift).max(axis=0))
        closed = (size < _NEARLY_CLOSED**2) & ((lower <= moved[:3]) & (moved[:3] <= upper)).all(0)

        columns = self._residual_columns(point, years, joined, log_index)
        columns[3] += along(columns[:3], nudge)
        sse = (columns[3] ** 2).sum(axis=0) + _MARGIN * size
        own = np.broadcast_to(np.eye(3, 2)[..., None], (3, 2, point.shape[1]))
        tangent = np.concatenate([own, joined[:3, :1], joined[:3]], axis=1)
        return Linear(
            moved, np.where(closed, sse, np.inf), _MARGIN * size, triangle(columns), tangent
        )

    def _residual_columns(
        self, point: Array, years: Years, joined: Array, log_index: Array
    ) -> Array:
        """The slopes of fitted less observed log index, and fourth its value with gaps closed."""
        columns = joined[:, :-1].copy()
        if self.timing == "mean":
            columns *= years.mean_slopes[2]
            columns[0] += years.mean_slopes[0]
            columns[1] += years.mean_slopes[1]
        columns[1] += 1
        columns[3] += self.log_biomass(point, years)
        columns = columns.compress(self.seen, axis=1)
        columns[3] += np.log(self.q or 1) - log_index
        return columns - columns.mean(axis=1, keepdims=True) if self.q is None else columns

    def on_bound(self, point: Array) -> Flags:
        """Which estimated parameters of each point are within 0.1% of a bound."""
        near = np.abs(point[:3] - self.bounds(1)).min(axis=0) < 1e-3
        return np.asarray(near & self.free[:, None])

    def quantities(self, point: Array) -> dict[str, Array]:
        """What managers use, for each point: MSY, the last F/FMSY and the closing B/BMSY."""
        f_ratio, b_ratio = self.ratios(point)
        return {"msy": np.exp(point[0]), "f_ratio": f_ratio[-1], "b_ratio": b_ratio[-1]}

    def ratios(self, point: Array) -> tuple[Array, Array]:
        """F/FMSY in each year and B/BMSY at the start of each, as years by points."""
        return self.years(point).f / (2 * np.exp(point[0] - point[1])), 2 * np.exp(point[3:])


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
