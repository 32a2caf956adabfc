"""The arithmetic of a projection: many draws of one stock, carried forward side by side."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from menhaden.models.advice.draws import Draw
from menhaden.models.biology.catch_equation import exploitation, next_year
from menhaden.models.numerics.arguments import Array

Pool = NDArray[np.bool_] | None
_MOST_STEPS = 100


class Projector:
    """Arrays with a row for each draw. Every run meets the same random numbers.

    They are stored by column, which makes sums over the few ages several times faster.
    """

    def __init__(self, draws: Sequence[Draw], years: int, highest_f: float, seed: int) -> None:
        def stacked(name: str, of_life: bool = False) -> Array:
            return np.array([getattr(d.life if of_life else d, name) for d in draws], order="F")

        self.last_f, self._survivors = stacked("f")[:, -1], stacked("survivors")
        self._past_ssb, self._past_recruits = stacked("ssb"), stacked("recruits")
        self._selectivity, self._m = stacked("selectivity", True), stacked("m", True)
        self._weight, self._output = stacked("catch_weight", True), stacked("spawning_output", True)
        self._f_before, self._m_before = (
            stacked(f"{x}_before_spawning", True).reshape(len(draws), -1) for x in "fm"
        )
        self._plus_group, self._lag = draws[0].life.plus_group, int(draws[0].ages[0])
        self._highest_f = highest_f
        self._quantiles = np.random.default_rng(seed).random((years + 1, len(draws)))

    def run(
        self, pool: Pool, *, catch: "Array | float | None" = None, f: "Array | float" = 0.0
    ) -> tuple[Array, Array, Array]:
        """Catch, F and SSB by draw and year, at a set ``catch`` or else a set ``f``.

        SSB runs a year past the others. ``pool`` marks the past years whose recruits come again;
        with none, they follow the level of SSB.
        """
        survivors, ssb = self._survivors, list(self._past_ssb.T)
        fs, catches = [], []
        for quantile in self._quantiles:
            recruits = self._recruits(quantile, pool, ssb[-self._lag])
            numbers = next_year(survivors, recruits, self._plus_group)
            fs.append(f * np.ones(len(numbers)) if catch is None else self._f_for(numbers, catch))
            at_age = fs[-1][:, None] * self._selectivity
            catches.append((numbers * exploitation(at_age, self._m) * self._weight).sum(axis=1))
            alive = np.exp(-self._f_before * at_age - self._m_before * self._m)
            ssb.append((numbers * alive * self._output).sum(axis=1))
            survivors = numbers * np.exp(-at_age - self._m)
        return np.transpose(catches[:-1]), np.transpose(fs[:-1]), np.transpose(ssb[-len(fs) :])

    def _f_for(self, numbers: Array, catch: "Array | float") -> Array:
        """The F that lands a catch. Landings are concave in F, so Newton's steps only rise."""
        f, biomass = np.zeros(len(numbers)), numbers * self._weight * self._selectivity
        for _ in range(_MOST_STEPS):
            at_age = f[:, None] * self._selectivity
            z = at_age + self._m
            mean_alive = -np.expm1(-z) / z
            landed = f * (biomass * mean_alive).sum(axis=1)
            slope = (biomass * (mean_alive * self._m + at_age * np.exp(-z)) / z).sum(axis=1)
            f, before = np.minimum(f + (catch - landed) / slope, self._highest_f), f
            if np.abs(f - before).max() < 1e-10:
                break
        return f

    def _recruits(self, quantile: Array, pool: Pool, ssb: Array) -> Array:
        """One past recruitment for each draw, from ``pool`` or from parents like ``ssb``."""
        if pool is not None:
            recruits = self._past_recruits[:, pool]
            place = (quantile * pool.sum()).astype(int)
        else:
            recruits, parents = self._past_recruits[:, self._lag :], self._past_ssb[:, : -self._lag]
            low, high = np.quantile(parents, [0.25, 0.75], axis=1, keepdims=True)
            now = ssb[:, None]
            alike = ((parents < low) == (now < low)) & ((parents > high) == (now > high))
            place = (alike.cumsum(axis=1) <= (quantile * alike.sum(axis=1))[:, None]).sum(axis=1)
        return np.asarray(recruits[np.arange(len(recruits)), place])
