"""Many small bounded least-squares problems, solved side by side by Levenberg-Marquardt.

SciPy's solvers take one problem at a time, and numpy is only quick on many. Here a problem's
*point* is its parameters followed by any states that depend on them, and every array has the
problems along its last axis. Steps come from QR factors, since J'J can be too ill-conditioned.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from menhaden.models.numerics.arguments import Array

Which: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

_LEAST_DAMPING = 1e-10  # keeps a step finite where two parameters do the same thing
_STALLED = 1e8  # damping at which no step is left to try
_EXACT = 1e-18  # a gain in the sum of squares that is rounding, however small the sum


@dataclass(frozen=True, eq=False)
class Linear:
    """Each problem about a point, as a straight-line model.

    Attributes:
        sse: The sum of squares; infinite where the point is impossible.
        doubt: How much of ``sse`` is a margin for states that are not yet exact.
        factor: ``triangle`` of the residuals' Jacobian beside the residuals.
        tangent: The derivatives of the point: parameters, by entries of the point, by problems.
    """

    point: Array
    sse: Array
    doubt: Array
    factor: Array
    tangent: Array

    def put(self, which: Which, other: "Linear", chosen: Flags) -> None:
        """Replace some problems with the ``chosen`` ones of another batch."""
        for field in fields(self):
            getattr(self, field.name)[..., which] = getattr(other, field.name)[..., chosen]


@dataclass(frozen=True, eq=False)
class Solutions:
    """Where each problem ended. ``sse`` is infinite where its start was impossible."""

    point: Array
    sse: Array
    converged: Flags

    def __getitem__(self, which: Any) -> "Solutions":
        return Solutions(self.point[:, which], self.sse[which], self.converged[which])


def solve_batch(
    linearise: Callable[[Array, Which], Linear],
    start: Array,
    lower: Array,
    upper: Array,
    tolerance: float,
    iterations: int,
    longest_step: float = 1.0,
) -> Solutions:
    """Minimise from each column of ``start``, within its bounds. Equal bounds fix a parameter.

    A problem has converged when a full Gauss-Newton step would lower its sum of squares by less
    than ``tolerance`` times itself. No entry of a point moves by more than ``longest_step`` at
    once, which by default suits a log scale.
    """
    size, count = lower.shape
    now = linearise(start, np.arange(count))
    damping, converged = np.full(count, 1e-2), np.zeros(count, dtype=bool)
    which = np.flatnonzero(np.isfinite(now.sse))
    for _ in range(iterations):
        factor, theta = now.factor[..., which], now.point[:size, which]
        low, high = theta <= lower[:, which], theta >= upper[:, which]
        left = possible_gain(factor, low, high) + now.doubt[which]
        converged[which] = left <= tolerance * now.sse[which] + _EXACT
        going = ~converged[which] & (damping[which] < _STALLED)
        which, factor = which[going], factor[..., going]
        if not which.size:
            break
        step = _bounded_step(factor, damping[which], low[:, going], high[:, going])
        move = along(now.tangent[..., which], step)
        share = 1 / np.maximum(np.abs(move).max(axis=0) / longest_step, 1)
        trial = linearise(now.point[:, which] + share * move, which)
        better = trial.sse < now.sse[which]
        expected = np.maximum(_gain(factor, share * step), _EXACT)
        quality = np.clip((now.sse[which] - trial.sse) / expected, 0, 1)
        change = np.where(better, np.maximum(0.1, 1 - (2 * quality - 1) ** 3), 6)
        damping[which] = np.maximum(damping[which] * change, _LEAST_DAMPING)
        now.put(which[better], trial, better)
    return Solutions(now.point, now.sse, converged)


def possible_gain(factor: Array, low: Flags, high: Flags) -> Array:
    """What a Gauss-Newton step would take off, from parameters on their low or high bounds."""
    return _gain(factor, _bounded_step(factor, np.full(low.shape[1], _LEAST_DAMPING), low, high))


def triangle(columns: Array) -> Array:
    """R of a QR factorisation, by modified Gram-Schmidt. Both have the columns first."""
    rest, size = columns.copy(), len(columns)
    factor = np.zeros((size, size - 1, columns.shape[-1]))
    for i in range(size - 1):
        dots = np.einsum("cmn,mn->cn", rest[i:], rest[i])
        squared = np.maximum(dots[0], 1e-300)
        factor[i:, i] = dots / np.sqrt(squared)
        rest[i + 1 :] -= (dots[1:] / squared)[:, None] * rest[i]
    return factor


def damped_step(factor: Array, damping: Array, free: Flags) -> Array:
    """The step s in the free parameters that minimises |e + J s|^2 + damping |s|^2."""
    size = len(free)
    stacked = np.concatenate([factor, np.eye(size + 1, size)[..., None] * np.sqrt(damping)], axis=1)
    stacked[:size, :size] *= free[:, None]
    upper, step = triangle(stacked), np.zeros(free.shape)
    for i in reversed(range(size)):
        step[i] = -(upper[size, i] + (upper[:size, i] * step).sum(axis=0)) / upper[i, i]
    return step


def along(slopes: Array, step: Array) -> Array:
    """The change that a step in the parameters makes to whatever has these slopes."""
    return np.asarray(np.einsum("pmn,pn->mn", slopes, step))


def _gain(factor: Array, step: Array) -> Array:
    change = along(factor[:-1], step)
    return np.asarray(-(change * (2 * factor[-1] + change)).sum(axis=0))


def _bounded_step(factor: Array, damping: Array, low: Flags, high: Flags) -> Array:
    """The best step that leaves no bound outward, found by trying every set to hold still."""
    step = damped_step(factor, damping, ~(low & high))
    stuck = np.flatnonzero(((low & (step < 0)) | (high & (step > 0))).any(axis=0))
    if stuck.size:
        sets = np.array(list(product((False, True), repeat=len(low)))).T
        each = np.repeat(stuck, sets.shape[1])
        low, high, factor = low[:, each], high[:, each], factor[..., each]
        steps = damped_step(factor, damping[each], np.tile(sets, stuck.size) & ~(low & high))
        outward = ((low & (steps < 0)) | (high & (steps > 0))).any(axis=0)
        merit = _gain(factor, steps) - damping[each] * (steps**2).sum(axis=0)
        best = np.where(outward, -np.inf, merit).reshape(stuck.size, -1).argmax(axis=1)
        step[:, stuck] = steps[:, np.arange(stuck.size) * sets.shape[1] + best]
    return step
