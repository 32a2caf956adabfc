"""Searches near a fit: with new errors in its data, or with the stock's size held."""

from dataclasses import dataclass

import numpy as np

from menhaden.models.catch_at_age.objective import Objective
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import Minimum
from menhaden.models.numerics.quasi_newton import minimise_near
from menhaden.models.stocks.stock import Stock

_TOLERANCE = 1e-3  # in log-likelihood, before a last Newton step
_HELD_TO = 1e-3  # the standard deviation left to a held logarithm


@dataclass(frozen=True, eq=False)
class Refitter:
    """Draws by randomised maximum likelihood (Oliver et al. 1996).

    Each has new errors in every total, age sample and prior. ``scatter`` widens those of a source
    that the fit misses by more than its stated errors allow.
    """

    objective: Objective
    minimum: Minimum
    scatter: Array

    def __call__(self, m: float, rng: np.random.Generator) -> tuple[Stock, Array, Array] | None:
        objective, best = self.search(m, rng)
        return (objective.stock, *objective.arrays(best.x)) if best.converged else None

    def search(self, m: float, rng: np.random.Generator) -> tuple[Objective, Minimum]:
        """One refit's data, and the end of its search."""
        state = self.objective.state_at(self.minimum.x)
        objective = self.objective.resampled(state, self.scatter, m, rng)
        return objective, minimise_near(objective, self.minimum, tolerance=_TOLERANCE)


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
