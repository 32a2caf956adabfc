"""Numbers at age from recruits and mortality, and their derivatives. Arrays are years by ages."""

from functools import cache, cached_property

import numpy as np

from menhaden.models.numerics.arguments import Array

_lower_triangle = cache(np.tri)


class Cohorts:
    """Follows each year class forward: ln N(y + 1, a + 1) = ln N(y, a) - Z(y, a).

    ``newcomers`` is the share of each later year's oldest age that has just grown into it, and
    ``carried[t, y]`` is the share of year t's that was already there in year y.
    """

    def __init__(self, log_recruits: Array, log_initial: Array, z: Array, plus_group: bool) -> None:
        log_numbers = np.empty_like(z)
        log_numbers[:, 0], log_numbers[0, 1:] = log_recruits, log_initial
        for a in range(1, z.shape[1]):
            log_numbers[1:, a] = log_numbers[:-1, a - 1] - z[:-1, a - 1]
        self.log_numbers, self._undepleted = log_numbers, None
        if plus_group:
            deaths = np.cumsum(z[:, -1]) - z[:, -1]
            self._undepleted = np.logaddexp.accumulate(log_numbers[:, -1] + deaths)
            log_numbers[:, -1] = self._undepleted - deaths

    @cached_property
    def plus_group(self) -> tuple[Array, Array]:
        """``newcomers`` and ``carried``."""
        years = len(self.log_numbers)
        if self._undepleted is None:
            return np.ones(years - 1), np.eye(years)
        gap = self._undepleted - self._undepleted[:, None]
        carried = np.exp(np.minimum(gap, 0)) * _lower_triangle(years)
        return 1 - carried.diagonal(-1), carried

    def forward(self, slopes: Array, z: Array) -> None:
        """Complete ``slopes`` of ln N, given the first year's and age's and those of Z."""
        newcomers, carried = self.plus_group
        for a in range(1, z.shape[1]):
            np.subtract(slopes[:-1, a - 1], z[:-1, a - 1], out=slopes[1:, a])
        if self._undepleted is not None:
            share = newcomers[:, None]
            slopes[1:, -1] = share * slopes[1:, -1] - (1 - share) * z[:-1, -1]
            slopes[:, -1] = carried @ slopes[:, -1]

    def backward(self, direct: Array) -> Array:
        """How a function changes with each cell's log survivors, through all their later years.

        ``direct`` is its derivative by each cell's ln N, with the other cells held still. A third
        axis holds several functions.
        """
        newcomers, carried = self.plus_group
        effect, oldest = np.empty_like(direct), carried.T[1:] @ direct[:, -1]
        effect[-1], effect[:-1, -2] = 0, (oldest.T * newcomers).T
        effect[:-1, -1] = oldest - effect[:-1, -2]
        for a in range(direct.shape[1] - 3, -1, -1):
            np.add(direct[1:, a + 1], effect[1:, a + 1], out=effect[:-1, a])
        return effect


def averaging(z: Array) -> Array:
    """The log of the year's mean numbers over its starting numbers, ln[(1 - exp(-Z)) / Z]."""
    return np.asarray(np.log(-np.expm1(-z) / z))


def averaging_slope(z: Array) -> Array:
    """The derivative of ``averaging``."""
    return np.asarray(np.exp(-z) / -np.expm1(-z) - 1 / z)


def averaging_curvature(z: Array) -> Array:
    """The derivative of ``averaging_slope``."""
    return np.asarray(1 / z**2 - np.exp(-z) / np.expm1(-z) ** 2)
