"""Searches near a fit: with new errors in its data, or with the stock's size held."""

import numpy as np

from menhaden.models.catch_at_age.objective import Objective
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import Minimum
from menhaden.models.numerics.quasi_newton import minimise_near
from menhaden.models.stocks.fit import errors_along
from menhaden.models.stocks.stock import Stock

_TOLERANCE = 1e-3  # in log-likelihood, before a last Newton step
_HELD_TO = 1e-3  # the standard deviation left to a held logarithm


class Refitter:
    """Draws by randomised maximum likelihood (Oliver et al. 1996).

    Each has new errors in every total, age sample and prior. ``scatter`` widens those of a source
    that the fit misses by more than its stated errors allow. ``leading`` holds the moves in the
    parameters that matter most to the advice.
    """

    def __init__(
        self, objective: Objective, minimum: Minimum, scatter: Array, leading: Array
    ) -> None:
        self._objective, self._minimum, self._scatter = objective, minimum, scatter
        responses = [objective.response(minimum.x, move, scatter) for move in leading]
        self._axes = np.linalg.qr(np.transpose(responses))[0]

    def __call__(
        self, m: float, leading: Array, rng: np.random.Generator
    ) -> tuple[Stock, Array, Array] | None:
        objective, best = self.search(m, leading, rng)
        return (objective.stock, *objective.arrays(best.x)) if best.converged else None

    def search(
        self, m: float, leading: Array, rng: np.random.Generator
    ) -> tuple[Objective, Minimum]:
        """One refit's data, and the end of its search."""
        state = self._objective.state_at(self._minimum.x)
        errors = errors_along(self._axes, leading, rng)
        objective = self._objective.resampled(state, self._scatter, m, rng, errors)
        return objective, minimise_near(objective, self._minimum, tolerance=_TOLERANCE)


class HeldScale:
    """An objective, with the mean of its ln recruits held by a stiff spring."""

    def __init__(self, objective: Objective, best: Array, times: float) -> None:
        self._objective, recruits = objective, objective.layout.log_recruits
        self.lower, self.upper = objective.lower, objective.upper
        self._slope = np.zeros_like(self.lower)
        self._slope[recruits] = 1 / (len(recruits) * _HELD_TO)
        self._rest = self._slope @ best + np.log(times) / _HELD_TO

    def value(self, x: Array) -> float:
        return self._objective.value(x) + float(self._slope @ x - self._rest) ** 2 / 2

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        (gradient, hessian), slope = self._objective.derivatives(x), self._slope
        return gradient + (slope @ x - self._rest) * slope, hessian + np.outer(slope, slope)
