"""Minimise a smooth function within bounds, by damped Newton steps on its exact Hessian."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from menhaden.models.numerics.arguments import Array

_TOLERANCE = 1e-7
_MOST_STEPS = 300
_MOST_DAMPING = 1e12


class Smooth(Protocol):
    """A function with two derivatives, and the box that its arguments must stay in."""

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


def minimise(function: Smooth, start: Array) -> Minimum:
    """Search from ``start``. The caller judges convergence from the gradient and the Hessian.

    Damping is added to the Hessian's diagonal until a step goes downhill, and is taken off as
    the quadratic model proves right, so that the last steps converge quadratically.
    """
    x = np.clip(start, function.lower, function.upper)
    value, damping, steps = function.value(x), 1.0, 0
    while True:
        gradient, hessian = function.derivatives(x)
        held = ((x <= function.lower) & (gradient > 0)) | ((x >= function.upper) & (gradient < 0))
        here = Minimum(x, value, np.where(held, 0.0, gradient), hessian, steps)
        if not np.abs(here.gradient).max() > _TOLERANCE or steps == _MOST_STEPS:
            return here
        if (downhill := _step(function, here, ~held, damping)) is None:
            return here
        (x, value, damping), steps = downhill, steps + 1


def _step(
    function: Smooth, here: Minimum, free: NDArray[np.bool_], damping: float
) -> tuple[Array, float, float] | None:
    """The next point, its value and the next damping; None if no step goes downhill."""
    curvature = here.hessian if free.all() else here.hessian[np.ix_(free, free)]
    rounding = 1e-13 * (1 + abs(here.value))
    while damping < _MOST_DAMPING:
        try:
            factor = cho_factor(curvature + damping * np.eye(len(curvature)), check_finite=False)
        except LinAlgError:
            damping = max(4 * damping, 0.1)
            continue
        x = here.x.copy()
        x[free] -= cho_solve(factor, here.gradient[free], check_finite=False)
        x = np.clip(x, function.lower, function.upper)
        value, move = function.value(x), x - here.x
        if value <= here.value + rounding:
            expected = -move @ (here.gradient + here.hessian @ move / 2)
            trusted = here.value - value + rounding > expected / 2
            return x, value, damping / 8 if trusted else damping
        damping = max(4 * damping, 0.1)
    return None
