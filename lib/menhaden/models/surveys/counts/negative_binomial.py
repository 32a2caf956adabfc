"""The negative binomial family: mean mu, variance mu + mu²/theta, with theta estimated."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from menhaden.models.numerics.arguments import Array
from menhaden.models.surveys.counts import likelihoods
from menhaden.models.surveys.counts.columns import Columns
from menhaden.models.surveys.counts.family import REFIT_TOLERANCE, Estimate, Family, Refit
from menhaden.models.surveys.counts.influence import Influence
from menhaden.models.surveys.counts.objective import (
    TOLERANCE,
    Layout,
    Objective,
    Slope,
    Tows,
    maximise,
    poisson_wall,
)

# Stands in for the logarithm of a mean of zero.
_NOTHING = -200.0


class NegativeBinomial(Family):
    """Also the base of the zero-inflated family, so its formulas allow for extra zeros."""

    likelihood: Callable[..., likelihoods.Derivatives] = staticmethod(likelihoods.negative_binomial)

    def fit(self, weight: Array) -> Estimate:
        survey, start = self.survey, np.zeros(self.layout.size)
        catch = survey.by_year(weight * survey.catch)
        effort = survey.by_year(weight * np.exp(survey.log_effort))
        start[self.layout.years[0]] = np.log((catch + 0.1) / (effort + 0.1))
        start[-1] = -1.0
        return self.climber(weight)(start)

    def climber(self, weight: Array, tolerance: float = TOLERANCE) -> Callable[[Array], Estimate]:
        """A function that climbs from any start to the nearest optimum for these weights."""
        caught, certain = self.years_with(weight)
        tows = Tows(self.survey.catch, self.survey.year, self.offset)
        informative = weight if caught.all() else weight * caught[tows.year]
        objective = Objective(self.likelihood, self.layout, tows, informative)

        def climb(start: Array) -> Estimate:
            if certain.any():
                start = start.copy()
                start[self.layout.years[1]][certain] = _NOTHING
            loglik, found = maximise(objective, start, tolerance)
            loglik += poisson_wall(found.x[-1])[0]
            return Estimate(found.x, loglik, found.hessian, found.converged, caught, certain)

        return climb

    def refitter(self, estimate: Estimate) -> Refit:
        count, zero = self.predictors(estimate)
        mean, theta = np.exp(count), np.exp(estimate.parameters[-1])
        counted = special.expit(-theta * np.log1p(mean / theta) - zero)
        share = np.where(self.positive, 1.0, counted) / (mean + theta)
        catch, log_theta = self.survey.catch, estimate.parameters[-1]
        predictors = np.maximum([count, zero], _NOTHING)[: len(self.parts)]
        scores = self.likelihood(catch, *predictors, log_theta)[1]
        scores[-1] += likelihoods.gamma_terms(catch, log_theta)[1]
        start, influence = self.warm_start(estimate), Influence(self, estimate, scores)
        return partial(self._refit, start, influence, share * catch, share * mean)

    def warm_start(self, estimate: Estimate) -> Array:
        """The estimate, drawn back from any limit where the likelihood is too flat to leave."""
        start = estimate.parameters.copy()
        start[-1] = min(start[-1], 4.0)
        return start

    def _refit(
        self, start: Array, influence: Influence, observed: Array, expected: Array, weight: Array
    ) -> Estimate:
        # Drawing or missing one huge tow moves a year far. This ratio, which solves the year's
        # score equation for a very small or very large theta, makes that move before the search.
        above, below = (self.survey.by_year(weight * side) for side in (observed, expected))
        start, moved = start + influence(weight), (above > 0) & (below > 0)
        start[self.layout.years[0]][moved] += np.log(above[moved] / below[moved])
        return self.climber(weight, REFIT_TOLERANCE)(start)

    def pointwise(self, estimate: Estimate) -> Array:
        count, zero = self.predictors(estimate)
        catch, log_theta = self.survey.catch, estimate.parameters[-1]
        loglik = _log_density(catch, np.maximum(count, _NOTHING), log_theta)
        mixed = np.logaddexp(loglik, np.where(self.positive, -np.inf, zero))
        return np.asarray(mixed - np.logaddexp(0, zero))

    def distribution(self, estimate: Estimate) -> tuple[Array, Array]:
        count, zero = self.predictors(estimate)
        theta, extra, catch = (
            np.exp(estimate.parameters[-1]),
            special.expit(zero),
            self.survey.catch,
        )
        success = theta / (theta + np.exp(count))
        below, upto = (
            extra + (1 - extra) * special.betainc(theta, size, success)
            for size in (np.maximum(catch, 1), catch + 1)
        )
        return below * self.positive, upto

    def chance_of_catch(self, estimate: Estimate) -> Array:
        count, zero = self.predictors(estimate)
        theta = np.exp(estimate.parameters[-1])
        return np.asarray(
            -np.expm1(-theta * np.log1p(np.exp(count) / theta)) * special.expit(-zero)
        )

    def pearson(self, estimate: Estimate) -> float:
        count, zero = self.predictors(estimate)
        expected = self.expected(estimate)
        excess = special.expit(zero) + np.exp(-estimate.parameters[-1])
        variance = np.maximum(expected * (1 + np.exp(count) * excess), 1e-300)
        return float(np.sum((self.survey.catch - expected) ** 2 / variance))

    def deviances(self, estimate: Estimate) -> dict[str, tuple[float, float]]:
        catch, log_theta = self.survey.catch[self.positive], estimate.parameters[-1]
        saturated = float(_log_density(catch, np.log(catch), log_theta).sum())
        null = self._null_loglik(log_theta)
        return {"Catch": (2 * (saturated - null), 2 * (saturated - estimate.loglik))}

    def _null_loglik(self, log_theta: float) -> float:
        """The best log-likelihood with an intercept alone in each part, and theta held."""
        survey, ones = self.survey, np.ones(len(self.positive))
        intercept = Columns([ones], len(ones))
        layout = Layout(
            [replace(part, by_year=False, x=intercept) for part in self.parts], 0, spread=True
        )
        tows = Tows(survey.catch, survey.year, self.offset)
        objective = Objective(self.likelihood, layout, tows, ones)

        def held(intercepts: Array) -> Slope:
            loglik, gradient, information = objective(np.append(intercepts, log_theta))
            return Slope(loglik, gradient[:-1], information[:-1, :-1])

        start = np.array([np.log(survey.catch.mean()), -1.0][: len(self.parts)])
        return maximise(held, start)[0] + poisson_wall(log_theta)[0]


def _log_density(catch: Array, log_mean: Array, log_theta: float) -> Array:
    counts, which = np.unique(catch, return_inverse=True)
    log_ratio = log_mean - log_theta
    kernel = catch * log_ratio - (catch + np.exp(log_theta)) * np.logaddexp(0, log_ratio)
    return np.asarray(kernel + likelihoods.gamma_terms(counts, log_theta)[0][which])
