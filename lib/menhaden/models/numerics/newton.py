"""Minimise a smooth function within bounds, by damped Newton steps.

The function may be flat or not convex. SciPy's overhead would dominate thousands of small refits.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dposv

from menhaden.models.numerics.arguments import Array

# The least damping, so that an argument on which the function does not depend stays put.
RIDGE = 1e-8
_FLAT = 1e-4  # damping that is small enough to show that a point is a minimum
_MOST_DAMPING = 1e14
_LEVEL = 1e-7  # a gradient that counts as none
_ROUNDING = 1e-9  # A smaller gain can be lost in the value, if that is a sum of large terms.
_LONGEST_STEP = 4.0
_SHORT_STEP = 0.1  # A longer one, or one that a bound cuts short, may not keep its promise.
_MOST_STEPS = 300


class Smooth(Protocol):
    """A function with two derivatives, and the box that its arguments must stay in.

    ``derivatives`` is asked only about the point last given to ``value``, so the two can share
    their work. Only the Hessian's upper triangle is read.
    """

    lower: Array
    upper: Array

    def value(self, x: Array) -> float: ...

    def derivatives(self, x: Array) -> tuple[Array, Array]: ...


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a search ended. ``gradient`` is zero for an argument that a bound holds back."""

    x: Array
    value: float
    gradient: Array
    hessian: Array
    steps: int
    converged: bool = False


@np.errstate(all="ignore")
def minimise(function: Smooth, start: Array, *, tolerance: float = 0.0) -> Minimum:
    """Search from ``start`` until the gradient vanishes, which it may do at a saddle.

    Damping is added to the Hessian's diagonal where the surface is not convex, or a step is very
    long or leads uphill. It is taken off again, so that the last steps converge quadratically.

    Args:
        tolerance: Stop instead when a full step promises to gain less than this. That step is
            still taken, so the error left is far smaller; the derivatives are from before it.
    """
    lower, upper = function.lower, function.upper
    x = start.clip(lower, upper)
    value, damping, moved = function.value(x), RIDGE, True
    for steps in range(_MOST_STEPS + 1):
        if moved:
            gradient, hessian = function.derivatives(x)
            curvature = hessian
            if np.count_nonzero((x <= lower) | (x >= upper)):
                free = ~(((x <= lower) & (gradient > 0)) | ((x >= upper) & (gradient < 0)))
                gradient, curvature = gradient * free, hessian * np.outer(free, free)
        if not tolerance and np.abs(gradient).max() <= _LEVEL:
            return Minimum(x, value, gradient, hessian, steps, True)
        step, damping = _step(x, gradient, curvature, damping)
        if step is None or steps == _MOST_STEPS:
            break
        gain = float(step.dot(gradient)) / 2
        trial = np.minimum(np.maximum(x - step, lower), upper)
        if tolerance and gain < tolerance and damping <= _FLAT:
            sure = np.abs(step).max() < _SHORT_STEP and np.array_equal(trial, x - step)
            last = trial if damping == RIDGE and (sure or function.value(trial) <= value) else x
            return Minimum(last, value - gain, gradient, hessian, steps, True)
        highest = value + (_ROUNDING if gain < _ROUNDING else 0)
        if (tried := function.value(trial)) > highest:
            step *= 0.4
            trial = (x - step).clip(lower, upper)
            tried = function.value(trial)
        if moved := tried <= highest + 1e-13 * abs(value):
            x, value = trial, tried
            damping = damping / 10 if damping > 1e-2 else max(damping / 1000, RIDGE)
        else:
            damping = max(damping * 10, 4 * gain / step.dot(step))
    return Minimum(x, value, gradient, hessian, steps)


def _step(x: Array, gradient: Array, hessian: Array, damping: float) -> tuple[Array | None, float]:
    """The least damped step up the gradient that is not too long, with its damping."""
    longest = _LONGEST_STEP + np.abs(x)
    while damping < _MOST_DAMPING:
        matrix = hessian.copy()
        matrix.ravel()[:: len(x) + 1] += damping
        _, step, failed = dposv(matrix.T, gradient, lower=True, overwrite_a=True)
        if not failed and (np.abs(step) <= longest).all():
            return step, damping
        damping *= 100 if damping < 1e-3 else 4
    return None, damping
