"""A warm start for ``minimise``, on a function that is much like one already minimised.

It needs few Hessians. With SciPy's L-BFGS in its place, a refit takes twice as long or more.
"""

from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import Minimum, Smooth, minimise

_MOST_HESSIANS, _STEPS_PER_HESSIAN = 30, 24
_LONGEST_STEP = 1.0
_DAMPING, _EASING = 2.0, 1.5  # holds back what is poorly determined, less with each Hessian
_SHORTER = 0.3 ** np.arange(8)


class Guided(Smooth, Protocol):
    """A smooth function with a cheap gradient, and a stand-in for its Hessian that is convex."""

    def gradient(self, x: Array) -> Array: ...

    def convex_hessian(self, x: Array) -> Array: ...


@np.errstate(all="ignore")
def minimise_near(function: Guided, known: Minimum, *, tolerance: float) -> Minimum:
    """Search from the minimum of a like function, whose Hessian guides the first steps.

    BFGS only comes close. ``minimise`` ends the search, and judges it on the exact Hessian.
    """
    x, hessian = known.x, known.hessian
    for count in range(_MOST_HESSIANS):
        x, finished = _descend(function, x, hessian, _DAMPING / _EASING**count, tolerance / 3)
        if finished:
            break
        hessian = function.convex_hessian(x)
    return minimise(function, x, tolerance=tolerance)


def _descend(
    function: Guided, x: Array, hessian: Array, damping: float, tolerance: float
) -> tuple[Array, bool]:
    """BFGS steps, while ``hessian`` is a fair guide. True if a new one would not help."""
    lower, upper = function.lower, function.upper
    value, gradient = function.value(x), function.gradient(x)
    free = ~(((x <= lower) & (gradient > 0)) | ((x >= upper) & (gradient < 0)))
    matrix = hessian.copy()
    matrix[~free] = matrix[:, ~free] = 0
    matrix.ravel()[:: len(x) + 1] += damping
    factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        return x, True
    moves: list[tuple[Array, Array]] = []
    setbacks = 0
    while len(moves) + 2 * setbacks < _STEPS_PER_HESSIAN:
        step = _bfgs_step(factor, moves, gradient * free)
        if not step.dot(gradient) / 2 >= tolerance:
            return x, True
        too_long = max(np.abs(step).max() / _LONGEST_STEP, 1)
        for share in _SHORTER / too_long:
            trial = np.minimum(np.maximum(x - share * step, lower), upper)
            if (tried := function.value(trial)) < value:
                break
            setbacks += 1
        else:
            return x, not moves
        if too_long > 1:
            return trial, False
        before, gradient = gradient, function.gradient(trial)
        move, change = trial - x, (gradient - before) * free
        x, value = trial, tried
        if not move.dot(change) > 0:
            break
        moves.append((move, change))
    return x, False


def _bfgs_step(factor: Array, moves: list[tuple[Array, Array]], gradient: Array) -> Array:
    """Solve by a Cholesky factor, corrected for each move and its change in the gradient."""
    if not moves:
        return np.asarray(dpotrs(factor, gradient, lower=True)[0])
    move, change = moves[-1]
    bend = move.dot(change)
    along = move.dot(gradient) / bend
    step = _bfgs_step(factor, moves[:-1], gradient - along * change)
    return np.asarray(step + (along - change.dot(step) / bend) * move)
