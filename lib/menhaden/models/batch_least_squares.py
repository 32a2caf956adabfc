"""Many small bounded least-squares problems, solved side by side by Levenberg-Marquardt.

A model that steps through years costs much the same in numpy for a thousand parameter sets as
for one. SciPy's solvers take one problem at a time, and so cannot share that cost.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from menhaden.models.arguments import Array

Rows: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
# From parameters, and which problems they belong to: each one's sum of squares (not finite where
# the parameters are impossible), J'e and J'J, for residuals e with Jacobian J.
Objective: TypeAlias = Callable[[Array, Rows], tuple[Array, Array, Array]]

_LONGEST_STEP = 1.0
_LEAST_DAMPING = 1e-12  # keeps the equations solvable where two parameters do the same thing
_STALLED = 1e8  # damping at which no step is left to try
_EXACT = 1e-20  # a gain in the sum of squares that is rounding, however small the sum


@dataclass(frozen=True, eq=False)
class Solutions:
    """One row for each problem. ``sse`` is infinite where the start was impossible."""

    theta: Array
    sse: Array
    converged: Flags


def solve_batch(
    objective: Objective,
    start: Array,
    lower: Array,
    upper: Array,
    *,
    tolerance: float = 1e-10,
    iterations: int = 100,
) -> Solutions:
    """Minimise from each row of ``start``. Equal bounds fix a parameter, and may differ by row.

    A problem has converged when a full Gauss-Newton step would lower its sum of squares by less
    than ``tolerance`` times itself. Parameters should be on a log scale or one like it.
    """
    lower, upper = np.broadcast_to(lower, start.shape), np.broadcast_to(upper, start.shape)
    theta = np.clip(start, lower, upper)
    sse, gradient, curvature = objective(theta, np.arange(len(theta)))
    sse = np.where(np.isfinite(sse), sse, np.inf)
    damping, converged = np.full(len(theta), 1e-4), np.zeros(len(theta), dtype=bool)
    rows = np.flatnonzero(np.isfinite(sse))
    for _ in range(iterations):
        free = ~held(theta[rows], gradient[rows], lower[rows], upper[rows])
        g, h = gradient[rows] * free, curvature[rows] * free[:, None] * free[:, :, None]
        gain = -(g * _step(g, h, np.zeros(len(rows)))).sum(axis=1)
        converged[rows] = gain <= tolerance * sse[rows] + _EXACT
        going = ~converged[rows] & (damping[rows] < _STALLED)
        rows, g, h = rows[going], g[going], h[going]
        if not rows.size:
            break
        step = _step(g, h, damping[rows])
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP)
        trial = np.clip(theta[rows] + step, lower[rows], upper[rows])
        new_sse, new_gradient, new_curvature = objective(trial, rows)
        step = trial - theta[rows]
        expected = -2 * (g * step).sum(axis=1) - np.einsum("ni,nij,nj->n", step, h, step)
        better = new_sse < sse[rows]
        with np.errstate(all="ignore"):
            quality = np.clip((sse[rows] - new_sse) / expected, 0, 1)
        change = np.where(better, np.maximum(0.1, 1 - (2 * quality - 1) ** 3), 8)
        damping[rows] = np.maximum(damping[rows] * change, 1e-8)
        moved = rows[better]
        theta[moved], sse[moved] = trial[better], new_sse[better]
        gradient[moved], curvature[moved] = new_gradient[better], new_curvature[better]
    return Solutions(theta, sse, converged)


def held(theta: Array, gradient: Array, lower: Array, upper: Array) -> Flags:
    """Which parameters sit on a bound that they are pushing against."""
    return ((theta <= lower) & (gradient >= 0)) | ((theta >= upper) & (gradient <= 0))


def _step(gradient: Array, curvature: Array, damping: Array) -> Array:
    diagonal = np.einsum("nii->ni", curvature)
    ridge = (damping[:, None] + _LEAST_DAMPING) * (diagonal + 1e-6) + (diagonal == 0)
    damped = curvature + ridge[:, None] * np.eye(gradient.shape[1])
    return np.asarray(-np.linalg.solve(damped, gradient[:, :, None])[:, :, 0])
