"""The Laplace approximation and its exact gradient (Kristensen et al. 2016), a year at a time.

A year's states meet only those of the years beside it, so their Hessian is block tridiagonal. Time
and memory grow in step with the years. Arrays of states are years by states.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import casadi as ca
import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from menhaden.models.numerics.arguments import Array
from menhaden.models.state_space.step import Step, Symbol, Yearly, taped

_MOST_STEPS, _MOST_FROM_NEARBY = 200, 25
_LONGEST_STEP, _SETTLED = 2.0, 1e-7
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Mode:
    """The likeliest ``states`` for the parameters ``x``.

    Attributes:
        root: The Cholesky factor of the states' Hessian, as LAPACK stores a lower band.
        value: The marginal negative log-likelihood.
    """

    x: Array
    states: Array
    root: Array
    value: float

    @cached_property
    def covariances(self) -> Array:
        """By year, that of the year before's states and its own, by Takahashi's recursion."""
        years, n = self.states.shape
        row, column = np.indices((2 * n, n))
        blocks = self.root.T.reshape(years, n, 2 * n)[:, column, row - column] * (row >= column)
        inverse = np.linalg.inv(blocks[:, :n])
        own, gain = inverse.transpose(0, 2, 1) @ inverse, -blocks[:, n:] @ inverse
        pairs = np.zeros((years, 2 * n, 2 * n))
        for y in range(years - 1, 0, -1):
            pairs[y, n:, :n] = across = own[y].dot(gain[y - 1])
            own[y - 1] += gain[y - 1].T.dot(across)
        pairs[:, n:, n:], pairs[1:, :n, :n] = own, own[:-1]
        return pairs


class Laplace:
    """Integrates the states out of the sum over years of a step's ``misfit``."""

    def __init__(self, step: Step, misfit: Symbol, data: Array) -> None:
        self._inputs, self._places, self._data = step.inputs, step.places, data
        years, n = len(data), len(step.guesses)
        *functions, cells = _derivatives(ca.Function("step", self._inputs, [misfit]).serialize())
        self._slopes, self._curved, self._total, self._shift = (Yearly(f, years) for f in functions)
        self._rows, self._columns = rows, columns = np.array(cells)
        self._in_band = ((np.arange(years)[:, None] * n + columns) * 2 * n + rows - columns).ravel()

    def evaluate(self, mode: Mode, *outputs: Symbol) -> list[Array]:
        """Any expressions of the step, by year."""
        function = Yearly(taped(self._inputs, outputs), len(self._data))
        return function(*self._at(mode.x, mode.states))

    def mode(self, x: Array, states: Array, root: Array | None = None) -> Mode | None:
        """Newton's method from ``states``, whose first step may use a nearby mode's ``root``."""
        if root is not None:
            misfit, slopes = self._slopes(*self._at(x, states))
            guess = states - _solve(root, _gathered(slopes))
            states = guess if self._misfit(x, guess) <= misfit.sum() + _ROUNDING else states
        for _ in range(_MOST_STEPS if root is None else _MOST_FROM_NEARBY):
            misfit, slopes, hessian = self._curved(*self._at(x, states))
            if not np.isfinite(misfit.sum() + hessian.sum()):
                return None
            root, damped = self._factor(hessian, states.shape[1])
            step = _solve(root, _gathered(slopes))
            if (longest := np.abs(step).max()) < _SETTLED:
                volume = np.log(root[0]).sum() - states.size * np.log(2 * np.pi) / 2
                return None if damped else Mode(x, states - step, root, misfit.sum() + volume)
            step /= max(longest / _LONGEST_STEP, 1)
            while np.abs(step).max() > 1e-3 and not self._misfit(x, states - step) <= misfit.sum():
                step /= 2
            states = states - step
        return None

    def gradient(self, mode: Mode) -> Array:
        """Of misfit + ln det(Hessian) / 2 by the parameters, with the states following them."""
        at, rows, columns = self._at(mode.x, mode.states), self._rows, self._columns
        weights = mode.covariances[:, rows, columns] * np.where(rows == columns, 0.5, 1)
        by_states, direct = self._total(*at, weights)
        [following] = self._shift(*at, _paired(_solve(mode.root, _gathered(by_states))))
        return np.asarray(self.by_parameter(direct - following, len(mode.x)).sum(axis=0))

    def by_parameter(self, slopes: Array, count: int) -> Array:
        """From slopes by each year's own parameters, on the last axis, to slopes by them all."""
        places = self._places.reshape(len(slopes), *[1] * (slopes.ndim - 2), -1)
        rows = np.arange(slopes[..., 0].size).reshape(*slopes.shape[:-1], 1)
        total = np.bincount((rows * count + places).ravel(), slopes.ravel(), rows.size * count)
        return np.asarray(total, dtype=float).reshape(*slopes.shape[:-1], count)

    def _at(self, x: Array, states: Array) -> tuple[Array, Array, Array]:
        return _paired(states), x[self._places], self._data

    def _misfit(self, x: Array, states: Array) -> float:
        return float(self._slopes(*self._at(x, states))[0].sum())

    def _factor(self, hessian: Array, n: int) -> tuple[Array, float]:
        """The Cholesky factor, and the damping that it took to find one."""
        size = (len(hessian) + 1) * n * 2 * n
        band = np.bincount(self._in_band, hessian.ravel(), size).reshape(-1, 2 * n)[n:].T
        damping = 0.0
        while (found := dpbtrf(band, lower=True))[1]:
            damping = 4 * damping or 0.05
            band[0] += damping
        return found[0], damping


@lru_cache(maxsize=4)
def _derivatives(serialized: str) -> tuple[Any, ...]:
    """Keyed by the misfit's own text, so that a refit of the same form is not taped again."""
    function = ca.Function.deserialize(serialized)
    inputs = pair, parameters, _ = function.sx_in()
    misfit = function(*inputs)
    hessian, slopes = ca.hessian(misfit, pair)
    hessian = ca.tril(hessian)
    cells = ca.cse(hessian.nz[:])
    weights, direction = ca.SX.sym("weights", hessian.nnz()), ca.SX.sym("direction", pair.numel())
    total = ca.gradient(misfit + ca.dot(weights, cells), ca.vertcat(pair, parameters))
    return (
        taped(inputs, [misfit, slopes]),
        taped(inputs, [misfit, slopes, cells]),
        taped([*inputs, weights], [total[: pair.numel()], total[pair.numel() :]]),
        taped([*inputs, direction], [ca.gradient(ca.dot(slopes, direction), parameters)]),
        hessian.sparsity().get_triplet(),
    )


def _solve(root: Array, slopes: Array) -> Array:
    return np.asarray(dpbtrs(root, slopes.ravel(), lower=True)[0].reshape(slopes.shape))


def _paired(states: Array) -> Array:
    """Each year's states, after those of the year before."""
    return np.concatenate([np.concatenate([states[:1], states[:-1]]), states], axis=1)


def _gathered(slopes: Array) -> Array:
    """Add up the slopes that a state has in its own year and in the next."""
    n = slopes.shape[1] // 2
    total = slopes[:, n:].copy()
    total[:-1] += slopes[1:, :n]
    return total
