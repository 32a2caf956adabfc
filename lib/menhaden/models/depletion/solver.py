"""Many depletion fits at once, as one batch of bounded least-squares problems.

Each fit minimises the weighted sum of squares of log observed less log expected. A further
index's catchability is the mean of its log ratios, so only (I0, R, q) are searched for.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from menhaden.models.depletion.season import INITIAL, Q, Season
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.batch_least_squares import Linear, Which, solve_batch, triangle

_MOST_STEPS = 200
_TOLERANCE = 1e-13  # of the sum of squares: what a further step could still gain


@dataclass(frozen=True, eq=False)
class Solutions:
    """One row per fit. ``residuals`` are on the log scale, and unweighted."""

    parameters: Array
    residuals: Array
    sum_of_squares: Array
    converged: NDArray[np.bool_]


def solve(
    season: Season,
    *,
    movement: Array | None = None,
    log_observed: Array | None = None,
    start: Array | None = None,
    fixed_q: Array | None = None,
) -> Solutions:
    """Fit the season once for each row of the arguments, keeping every parameter at 0 or more.

    Args:
        movement: Daily movement to use in place of the season's.
        log_observed: Observations to use in place of the season's.
        start: Parameters to start from. They must expect a positive index at each observation.
        fixed_q: Values at which to hold q.
    """
    design = season.design(movement)
    observed = np.atleast_2d(season.log_observed if log_observed is None else log_observed)
    start = _level_start(season, design, fixed_q) if start is None else np.atleast_2d(start)
    count = max(len(design), len(observed), len(start))
    design, observed = (np.broadcast_to(x, (count, *x.shape[1:])) for x in (design, observed))
    start = np.broadcast_to(start, (count, 3)).T
    lower, upper = np.zeros((3, count)), np.full((3, count), np.inf)
    if fixed_q is not None:
        lower[Q] = upper[Q] = start[Q]

    def linearise(point: Array, which: Which) -> Linear:
        point, terms = point.clip(lower[:, which], upper[:, which]), design[which]
        expected, residuals, squares = _evaluate(season, terms, observed[which], point.T)
        slopes = _centred(season, terms * (-season.exponent / expected)[:, None])
        columns = np.concatenate([slopes, residuals[:, None]], axis=1) * np.sqrt(season.weight)
        factor = triangle(columns.transpose(1, 2, 0))
        # Steps are measured against each parameter's effect, so they are the same in any units.
        size = np.linalg.norm(factor[:3], axis=1)
        scale = np.divide(1, size, out=np.zeros_like(size), where=size > 0)
        factor[:3] *= scale[:, None]
        return Linear(point, squares, np.zeros(len(which)), factor, np.eye(3)[..., None] * scale)

    ends = solve_batch(linearise, start, lower, upper, _TOLERANCE, _MOST_STEPS, np.inf)
    residuals = _evaluate(season, design, observed, ends.point.T)[1]
    return Solutions(ends.point.T, residuals, ends.sse, ends.converged)


def _level_start(season: Season, design: Array, fixed_q: Array | None) -> Array:
    """No movement, and a stock large enough to outlast the catch."""
    spotter = next(iter(season.series.values()))
    level = np.exp(season.log_observed[spotter].mean())
    survival, _, removed = design[0, :, : len(season.day)]
    if fixed_q is None:
        fixed_q = np.zeros(1) if season.prior_sd is None else np.exp(season.log_observed[-1:])
    start = np.zeros((len(fixed_q), 3))
    start[:, Q] = fixed_q
    start[:, INITIAL] = level + fixed_q * (-removed / survival).max()
    return start


def _evaluate(
    season: Season, design: Array, observed: Array, parameters: Array
) -> tuple[Array, Array, Array]:
    """The expected index, residuals and sum of squares; the last is infinite for an empty bay."""
    expected = (parameters[:, None] @ design)[:, 0]
    possible = (expected > 0).all(axis=1)
    expected[~possible] = 1.0
    residuals = _centred(season, observed - season.exponent * np.log(expected))
    return expected, residuals, np.where(possible, residuals**2 @ season.weight, np.inf)


def _centred(season: Season, values: Array) -> Array:
    for part in season.further:
        values[..., part] -= values[..., part].mean(axis=-1, keepdims=True)
    return values
