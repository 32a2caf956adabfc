"""The true stocks of a closed loop, which no rule sees."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.forward import Plan, Projector
from menhaden.models.biology.catch_equation import next_year
from menhaden.models.numerics.arguments import Array


@dataclass(frozen=True)
class Stress:
    """How the truth departs from what the assessment assumes. The limits stay as they are today.

    Attributes:
        recruits: A multiple of them, in the first ``poor_years`` or else in all.
        m: The multiple of M that is reached, in equal steps, by the last year.
        q_drift: The yearly rise in every index's catchability, as a share.
        q_power: b, where an index's catchability goes as its fish to the power -b (Atran 1986).
        unreported: Catch that is taken beyond the landings, as a share of them.
        noise: A multiple of the errors in landings and indices. At 0, the ages are exact too.
    """

    recruits: float = 1.0
    poor_years: int | None = None
    m: float = 1.0
    q_drift: float = 0.0
    q_power: float = 0.0
    unreported: float = 0.0
    noise: float = 1.0

    def __post_init__(self) -> None:
        positive = self.recruits, self.m, 1 + self.q_drift, 1 - self.q_power, self.poor_years
        if not (all(x is None or x > 0 for x in positive) and self.unreported >= 0 <= self.noise):
            raise ModelError(f"{self} has a value outside its range.")


class InitialConditions(NamedTuple):
    """What the true stocks are given before any rule acts, with a row for each future.

    ``recruits`` and ``slip``, which is landings over the quota, are by year. With a curve,
    ``recruits`` are multiples of it, unless a survey has seen them. ``survival`` multiplies the
    survivors, by year and age.
    """

    draws: np.typing.NDArray[np.object_]
    survivors: Array
    recruits: Array
    slip: Array
    survival: Array


class Conditioning(Projector):
    """Gives a loop the fish that a projection with the same plan would meet."""

    def futures(self, draws: Sequence[Draw], slip: Array) -> InitialConditions:
        recruits = np.transpose([self._pooled(q) for q in self._quantiles[:-1]])
        seen = ~np.isnan(self._next_recruits)
        recruits[seen, 0] = self._next_recruits[seen]
        survival = np.ones((*recruits.shape, 1))
        if self._survival is not None:
            survival = self._survival[:-1].swapaxes(0, 1)
        return InitialConditions(np.array(draws), self._survivors, recruits, slip, survival)


class TrueStocks(Projector):
    """Futures that live a year at a time, and hold its ``numbers``, ``last_f`` and ``ssb``.

    Recruits follow a stock's curve. With none, they fall in proportion to the spawning stock below
    the least in its own history. Otherwise no rule could ever fish it out.
    """

    def __init__(self, futures: InitialConditions, stress: Stress, plan: Plan) -> None:
        super().__init__(list(futures.draws), plan)
        self._futures, self.stress, self._survivors = futures, stress, futures.survivors
        self._today = self.m, self._output, futures.draws[0].life.m_before_spawning
        self.ssb, self._least = [*self._past_ssb.T], self._past_ssb.min(axis=1)
        self.by_fleet = np.array([draw.fleet_selectivity for draw in futures.draws])

    def live(self, at: int, quota: Array) -> dict[str, Any]:
        """Fish for a quota in year ``at``. Gives that year's columns of ``Trial.paths``."""
        stress, futures, (m, output, before) = self.stress, self._futures, self._today
        self.m = m * (1 + (stress.m - 1) * (at + 1) / futures.recruits.shape[1])
        self._output = output * np.exp(before * (m - self.m))
        poor = stress.poor_years is None or at < stress.poor_years
        born = futures.recruits[:, at] * (stress.recruits if poor else 1)
        numbers = self.numbers = next_year(self._survivors, born, self._plus_group)
        numbers[:, 1:] *= futures.survival[:, at]
        parents = self.ssb[-self._lag] if self._lag else self.spawners(numbers, self.last_f)
        if self.curve:
            numbers[:, 0] *= np.where(
                np.isnan(self._next_recruits) | (at > 0), self.curve(parents), 1
            )
        else:
            numbers[:, 0] *= np.minimum(parents / self._least, 1)
        f = self.last_f = self.f_for(numbers, quota * futures.slip[:, at] * (1 + stress.unreported))
        self.ssb.append(self.spawners(numbers, f))
        self._survivors = numbers * np.exp(-f[:, None] * self.selectivity - self.m)
        return {
            "quota": quota,
            "catch": self.catch_at(numbers, f) / (1 + stress.unreported),
            "f_ratio": f / self.limits["f_threshold"],
            "ssb_ratio": self.ssb[-1] / self.limits["ssb_threshold"],
            "short": f >= self.plan.highest_f,
        }
