"""Newton's method with Levenberg damping, for likelihoods that may be flat or not concave."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from menhaden.models.numerics.arguments import Array

# Always added to the information, so that a parameter about which the tows say nothing stays put.
RIDGE = 1e-8
TOLERANCE = 1e-7
_LONGEST_STEP = 4.0
_FLAT = 1e-4


class Slope(NamedTuple):
    """A log-likelihood, its gradient, and the upper triangle of its information."""

    loglik: float
    gradient: Array
    information: Array


class Optimum(NamedTuple):
    """Where the search stopped, and whether that is a maximum."""

    parameters: Array
    loglik: float
    information: Array
    converged: bool


def maximise(
    objective: Callable[[Array], Slope],
    start: Array,
    *,
    tolerance: float = TOLERANCE,
    iterations: int = 300,
) -> Optimum:
    """Climb from ``start`` until a full Newton step promises less than ``tolerance``.

    That last step is still taken, so the error left is far smaller than the tolerance. A step is
    damped where the surface is not concave, where it is very long, or where it leads downhill.
    """
    with np.errstate(all="ignore"):
        point, here, damping = start, objective(start), RIDGE
        for _ in range(iterations):
            step, damping = _step(point, here, damping)
            if step is None:
                break
            gain = float(step.dot(here.gradient)) / 2
            if gain < tolerance and damping <= _FLAT:
                last = step if damping == RIDGE else 0.0
                return Optimum(point + last, here.loglik + gain, here.information, True)
            there = objective(point + step)
            if there.loglik < here.loglik:
                step *= 0.4
                there = objective(point + step)
            if there.loglik >= here.loglik - 1e-13 * abs(here.loglik):
                point, here = point + step, there
                damping = damping / 10 if damping > 1e-2 else max(damping / 1000, RIDGE)
            else:
                damping = max(damping * 10, 4 * gain / float(step.dot(step)))
    return Optimum(point, here.loglik if np.isfinite(here.loglik) else -np.inf, here[2], False)


def _step(point: Array, here: Slope, damping: float) -> tuple[Array | None, float]:
    """The least damped step that points uphill and is not too long, with its damping."""
    longest = _LONGEST_STEP + np.abs(point)
    while damping < 1e14:
        matrix = here.information.copy()
        matrix.ravel()[:: len(point) + 1] += damping
        _, step, failed = dposv(matrix.T, here.gradient, lower=True, overwrite_a=True)
        if not failed and (np.abs(step) <= longest).all():
            return step, damping
        damping *= 100 if damping < 1e-3 else 4
    return None, damping


def covariance(information: Array) -> Array:
    """The inverse of the information; huge along any direction that the tows do not determine."""
    values, vectors = np.linalg.eigh(np.nan_to_num(information), UPLO="U")
    return np.asarray((vectors / np.maximum(values, RIDGE)) @ vectors.T)
