"""The zero-inflated negative binomial, and the search among its several optima.

The plain negative binomial is a flat limit of this likelihood, where an optimiser can stop and
claim success. There is often a limit at a step too, beyond which every tow is an extra zero. So a
fit climbs from gentle, sloping and step-like zero parts, and keeps the best.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from menhaden.models.numerics.arguments import Array
from menhaden.models.surveys.counts import likelihoods
from menhaden.models.surveys.counts.family import UNBOUNDED, Estimate
from menhaden.models.surveys.counts.negative_binomial import NegativeBinomial
from menhaden.models.surveys.counts.objective import covariance

# A larger survey is explored on this many evenly spaced tows, then fitted on all of them.
EXPLORED_TOWS = 20_000
_SAME_OPTIMUM = 1e-3
_FEWEST_EXTRA_ZEROS = 0.05
_DIRECTIONS = 48
_LEVEL_STARTS = 6


class ZeroInflated(NegativeBinomial):
    """An extra zero with probability expit(zero part), and otherwise a negative binomial."""

    likelihood = staticmethod(likelihoods.zero_inflated)

    @cached_property
    def plain(self) -> NegativeBinomial:
        """The same model without its zero part."""
        return NegativeBinomial(replace(self.survey, zero=None))

    def fit(self, weight: Array) -> Estimate:
        plain, climb = self.plain.fit(weight), self.climber(weight)
        starts = list(self._smooth_starts(plain))
        if (stride := np.count_nonzero(weight) // EXPLORED_TOWS) > 1:
            starts = self._explored(starts, weight * (np.arange(len(weight)) % stride == 0))
        best = climb(self._start(plain, -30.0, 0.0))
        for start in starts:
            best = _better(best, climb(start))
        for start in self._step_starts(plain, weight, best.loglik - plain.loglik):
            best = _better(best, climb(start))
        return best

    def _explored(self, starts: list[Array], weight: Array) -> list[Array]:
        """The gentlest start, and the distinct finite optima that some of the tows lead to."""
        found = map(self.climber(weight), starts)
        distinct = {round(fit.loglik, 2): fit for fit in found if not self.degeneracy(fit)}
        best = sorted(distinct, reverse=True)[:2]
        return [starts[0], *(self.warm_start(distinct[loglik]) for loglik in best)]

    def _start(self, plain: Estimate, logit: float, slopes: Array | float) -> Array:
        """The plain fit with a zero part added, and its mean raised to make up for it."""
        layout, start = self.layout, np.zeros(self.layout.size)
        start[layout.of(0)], start[-1] = plain.parameters[:-1], min(plain.parameters[-1], 4.0)
        start[layout.slopes[1]] = slopes
        start[layout.years[1] if layout.by_year[1] else layout.slopes[1].start] += logit
        if abs(logit) < 3:
            start[layout.years[0]] += np.logaddexp(0, logit)
            start[-1] += np.logaddexp(0, logit)
        return start

    def _smooth_starts(self, plain: Estimate) -> Iterator[Array]:
        zero = self.parts[1]
        yield self._start(plain, -1.0, 0.0)
        yield self._start(plain, 1.0, 0.0)
        for axis in np.eye(len(zero.x))[zero.continuous]:
            for sign in (1, -1):
                yield self._start(plain, -1.5, 1.5 * sign * axis)
                yield self._start(plain, -6.0, 4.0 * sign * axis)
                yield self._start(plain, -7.0, 2.0 * sign * axis)
        levels = ~zero.continuous & ~zero.x.never_zero()
        if levels.any():
            yield self._start(plain, -1.0, np.where(levels, -3.0, 0.0))
        for axis in np.eye(len(zero.x))[levels][:_LEVEL_STARTS]:
            yield self._start(plain, -4.0, 4.0 * axis)

    def _step_starts(self, plain: Estimate, weight: Array, to_beat: float) -> Iterator[Array]:
        """Steps just past the last positive tow, in the directions where they gain the most."""
        zero = self.parts[1]
        if not (width := int(zero.continuous.sum())):
            return
        spread = np.random.default_rng(0).normal(size=(_DIRECTIONS * (width - 1), width))
        axes = np.vstack([np.eye(width), spread / np.linalg.norm(spread, axis=1, keepdims=True)])
        x, caught = zero.x.only(zero.continuous).array(), self.positive & (weight > 0)
        cost, caught_x = -weight * self.plain.pointwise(plain), x[:, caught]
        steps = {}
        for direction in np.vstack([axes, -axes]):
            edge = float(direction.dot(caught_x).max())
            steps[float(cost.dot(direction.dot(x) > edge + 1e-9))] = direction, edge
        for gain in sorted(steps, reverse=True)[:2]:
            if gain > max(to_beat / 2 - 1, 0):
                direction, edge = steps[gain]
                for steepness in (10.0, 300.0):
                    slopes = np.zeros(len(zero.x))
                    slopes[zero.continuous] = steepness * direction
                    yield self._start(plain, -steepness * edge - 3, slopes)

    def warm_start(self, estimate: Estimate) -> Array:
        start, zero = super().warm_start(estimate), self.layout.of(1)
        if self.degeneracy(estimate):
            start[zero] = 0.0
            start[self.layout.years[1] if self.layout.by_year[1] else zero[0]] = -2.0
        else:
            flat = zero[covariance(estimate.information).diagonal()[zero] > UNBOUNDED**2]
            start[flat] = start[flat].clip(-3, 3)
        return start

    def degeneracy(self, estimate: Estimate) -> str | None:
        logit = self.parts[1].x.times(estimate.parameters[self.layout.slopes[1]])
        if self.layout.by_year[1]:
            logit += self.year_effects(estimate, 1)[self.survey.year]
        logit = logit[estimate.caught[self.survey.year]]
        if (logit < 0).all() and expit(logit).sum() < _FEWEST_EXTRA_ZEROS:  # The first is quick.
            return "vanishes"
        return super().degeneracy(estimate)


def _better(best: Estimate, other: Estimate) -> Estimate:
    """The higher of two optima; of two that are level, the one that converged, or the first."""
    margin = _SAME_OPTIMUM * (1e-3 + best.converged - other.converged)
    return other if other.loglik > best.loglik + margin else best
