"""One season's data, arranged so that the depletion model is linear in its parameters.

Multiplying B(t) = G [B(t-1) - C(t-1)] + r m(t) by q and unrolling it gives the expected index

    I(t) = I0 a(t) + R s(t) - q d(t)

where a = G^t, and s and d are the movement and the catch summed with survival and growth. The
parameters (I0, R, q) are always kept in that order. In them a stock of unlimited size is the
ordinary point q = 0, which a fit can reach and report.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.models.numerics.arguments import Array

INITIAL, RECRUITMENT, Q = range(3)
Arrivals: TypeAlias = Literal["to_peak", "all"]


@dataclass(frozen=True, eq=False)
class Season:
    """Daily catch and movement, and the observations of every index end to end.

    Attributes:
        day: Each observation's position in ``days``.
        series: Where each index lies among the observations. The first is the main one.
        log_observed: With ``weight`` and ``exponent``, one value per observation. A prior on q
            is one more observation, of q itself, and comes last.
        prior_sd: The standard deviation of that prior on the log scale, if there is one.
    """

    days: pd.Index
    catch: Array
    movement: Array
    survival_growth: float
    arrivals: Arrivals
    day: NDArray[np.intp]
    series: dict[str, slice]
    log_observed: Array
    weight: Array
    exponent: Array
    prior_sd: float | None

    @property
    def further(self) -> list[slice]:
        """The indices after the first, each of which has a catchability of its own."""
        return list(self.series.values())[1:]

    @property
    def degrees_of_freedom(self) -> int:
        """Observations less parameters."""
        moves = bool(self.movement[1 : self.day.max() + 1].any())
        return len(self.log_observed) - 2 - moves - len(self.further)

    def terms(self, movement: Array | None = None) -> Array:
        """a, s and -d on every day, as (movements, 3, days). By default, the season's movement."""
        movement = self.movement if movement is None else movement
        return _terms(self.catch, np.atleast_2d(movement), self.survival_growth)

    def design(self, movement: Array | None = None) -> Array:
        """The terms at each observation, as (movements, 3, observations)."""
        design = np.take(self.terms(movement), self.day, axis=2)
        if self.prior_sd is None:
            return design
        of_q = np.broadcast_to(np.eye(3)[:, [Q]], (len(design), 3, 1))
        return np.concatenate([design, of_q], axis=2)

    def expected_index(self, parameters: Array, movement: Array | None = None) -> Array:
        """The main index on every day, for each row of parameters."""
        return np.asarray((parameters[:, None] @ self.terms(movement))[:, 0])

    def days_of_arrival(self, parameters: Array, movement: Array | None = None) -> Array:
        """The immigration that counts toward exploitable biomass, for each row of parameters."""
        inward = np.atleast_2d(self.movement if movement is None else movement).clip(min=0)
        if self.arrivals == "to_peak":
            peak = self.expected_index(parameters, movement).argmax(axis=1)
            inward = inward * (np.arange(len(self.days)) <= peak[:, None])
        return np.broadcast_to(inward[:, 1:].sum(axis=1), len(parameters))

    def exploitable(self, parameters: Array, movement: Array | None = None) -> Array:
        """Initial biomass plus immigration, for each row of parameters; infinite where q = 0."""
        arrived = parameters[:, RECRUITMENT] * self.days_of_arrival(parameters, movement)
        return absolute(parameters[:, INITIAL] + arrived, parameters[:, Q])


def project(
    initial: float, recruitment: float, catch: Array, movement: Array, survival_growth: float
) -> Array:
    """Biomass at the start of each day, from a known initial biomass and daily recruitment."""
    terms = _terms(catch, movement[None], survival_growth)[0]
    return np.asarray(np.array([initial, recruitment, 1.0]) @ terms)


def absolute(index: Array | float, q: Array | float) -> Array:
    """Index units as biomass. Where q = 0, any amount but none is infinite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.equal(index, 0), 0.0, np.divide(index, q))


def day_name(day: object) -> str:
    """A day's label as a message gives it."""
    return str(day.date()) if isinstance(day, pd.Timestamp) else f"day {day}"


def _terms(catch: Array, movement: Array, survival_growth: float) -> Array:
    elapsed = np.arange(len(catch))
    carried = np.triu(survival_growth ** np.abs(elapsed - elapsed[:, None]))
    terms = np.empty((len(movement), 3, len(catch)))
    terms[:, INITIAL] = carried[0]
    terms[:, RECRUITMENT] = movement[:, 1:] @ carried[1:]  # Day one's is in the initial stock.
    terms[:, Q] = -catch @ np.triu(carried, 1)
    return terms
