"""Many depletion fits at once, by bounded Levenberg-Marquardt steps on stacked arrays.

Each fit minimises the weighted sum of squares of log observed less log expected. A further
index's catchability is the mean of its log ratios, so only (I0, R, q) are searched for.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from menhaden.models.depletion.season import INITIAL, Q, Season
from menhaden.models.numerics.arguments import Array

_MOST_STEPS = 200
_TOLERANCE = 1e-13  # of the sum of squares: what a further step could still gain
_EXACT = 1e-24  # a sum of squares this small is a perfect fit
_LEAST_DAMPING, _MOST_DAMPING = 1e-10, 1e12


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
    parameters = np.broadcast_to(start, (count, 3)).copy()
    movable = np.array([True, True, fixed_q is None])

    expected, residuals, squares = _evaluate(season, design, observed, parameters)
    damping, converged = np.full(count, 1e-4), np.zeros(count, dtype=bool)
    rows = np.flatnonzero(np.isfinite(squares))
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        terms, now = design[rows], parameters[rows]
        slopes = _centred(season, terms * (season.exponent / expected[rows])[:, None])
        step, gain = _step(season, slopes, residuals[rows], now, movable, damping[rows])
        trial = (now + step).clip(min=0)
        tried = _evaluate(season, terms, observed[rows], trial)
        better = tried[2] < squares[rows]
        done = gain <= _TOLERANCE * squares[rows] + _EXACT
        for kept, new in zip(
            (parameters, expected, residuals, squares), (trial, *tried), strict=True
        ):
            kept[rows[better]] = new[better]
        damping[rows] = (damping[rows] * np.where(better, 0.1, 30)).clip(
            _LEAST_DAMPING, _MOST_DAMPING
        )
        converged[rows[done]] = True
        rows = rows[~done]
    return Solutions(parameters, residuals, squares, converged)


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


def _step(
    season: Season,
    slopes: Array,
    residuals: Array,
    parameters: Array,
    movable: NDArray[np.bool_],
    damping: Array,
) -> tuple[Array, Array]:
    """The damped Gauss-Newton step, and about how far it should lower the sum of squares."""
    weighted = slopes * season.weight
    downhill = (weighted @ residuals[..., None])[..., 0]
    curvature = weighted @ slopes.transpose(0, 2, 1)
    size = np.sqrt(np.diagonal(curvature, axis1=1, axis2=2))
    free = movable & (size > 0) & ((parameters > 0) | (downhill > 0))
    # Scaling by the curvature makes the steps the same in any units. Zero holds a parameter still.
    scale = np.divide(1, size, out=np.zeros_like(size), where=free)
    system = curvature * scale[:, None] * scale[..., None] + damping[:, None, None] * np.eye(3)
    step = scale * np.linalg.solve(system, (scale * downhill)[..., None])[..., 0]
    return step, (step * downhill).sum(axis=1)
