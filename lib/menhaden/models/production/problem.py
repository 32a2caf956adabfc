"""The least-squares problem behind a production fit: its data, bounds and objective."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.batch_least_squares import (
    Flags,
    Linear,
    Solutions,
    Which,
    along,
    damped_step,
    solve_batch,
    triangle,
)
from menhaden.models.production.dynamics import Years, join_years, run_years

Timing: TypeAlias = Literal["mean", "start"]

PARAMETERS = {"msy": "MSY", "k": "K", "b1_over_k": "B1/K"}
_CLOSING_STEPS = 12
_NEARLY_CLOSED = 0.1  # root sum of squares of the last shift in log biomass
_MARGIN = 5.0  # times that sum of squares, which is the order of the error that it leaves
_LEAST_VARIANCE = 1e-8  # keeps the likelihood finite where made-up data are fitted exactly


@dataclass(frozen=True, eq=False)
class Problem:
    """Points are as in ``dynamics``, one to a column. A free q is solved for exactly."""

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

        ends = solve_batch(linearise, starts, limits[0], limits[1], tolerance, iterations)
        possible = np.isfinite(self.years(ends.point).f).all(axis=0)
        return Solutions(
            ends.point, np.where(possible, ends.sse, np.inf), ends.converged & possible
        )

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
        # A year whose catch is barely supplied magnifies the shift, and may not survive it.
        reach = np.sqrt(size) * np.maximum(years.mean_slopes[2].max(axis=0), 1) ** 2
        closed = (reach < _NEARLY_CLOSED) & (years.f.max(axis=0) * (1 + reach) < self.max_f)
        closed &= ((lower <= moved[:3]) & (moved[:3] <= upper)).all(axis=0)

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
