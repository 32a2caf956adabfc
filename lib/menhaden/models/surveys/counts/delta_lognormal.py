"""The delta-lognormal family: a logistic model of empty tows, and a linear model of ln(catch)."""

from functools import partial

import numpy as np
from scipy import special
from scipy.linalg.lapack import dpstrf

from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import RIDGE
from menhaden.models.surveys.counts import likelihoods
from menhaden.models.surveys.counts.family import REFIT_TOLERANCE, Estimate, Family, Refit
from menhaden.models.surveys.counts.objective import TOLERANCE, Layout, Objective, Tows, maximise
from menhaden.models.surveys.counts.survey import Survey

_SMALLEST_VARIANCE = 1e-12


class DeltaLognormal(Family):
    """The last parameter is ln(s), where s² is the residual mean square of ln(catch).

    The likelihood is that of the catch itself, at the maximum-likelihood variance.
    """

    whole_numbers = False
    scarcity = (1, -1)

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self._log_catch: Array = np.log(np.where(self.positive, survey.catch, 1.0))
        self._sizes = Tows((self._log_catch - survey.log_effort).astype(float), survey.year, None)
        self._empties = Tows((~self.positive).astype(float), survey.year, None)
        self._layouts = [Layout([part], len(survey.years), spread=False) for part in self.parts]
        self._places = [self.layout.of(0), self.layout.of(1)]
        self._squares = [np.ix_(places, places) for places in self._places]

    def fit(self, weight: Array) -> Estimate:
        return self._fit(np.zeros(self.layout.size), TOLERANCE, weight)

    def refitter(self, estimate: Estimate) -> Refit:
        start = estimate.parameters.copy()
        if self.degeneracy(estimate):
            start[self._places[1]] = 0.0
        return partial(self._fit, start, REFIT_TOLERANCE)

    def _fit(self, start: Array, tolerance: float, weight: Array) -> Estimate:
        caught, certain = self.years_with(weight)
        mixed = (caught & ~certain)[self.survey.year] if self.layout.by_year[1] else 1.0
        objective = Objective(likelihoods.binomial, self._layouts[1], self._empties, weight * mixed)
        presence, zero = maximise(objective, start[self._places[1]], tolerance)

        weight = weight * self.positive
        size, squares, products, rank = self._regression(start[self._places[0]], weight)
        tows = weight.sum()
        variance = max(squares / max(tows - rank, 1), _SMALLEST_VARIANCE)
        likeliest = max(squares / max(tows, 1), _SMALLEST_VARIANCE)
        loglik = -tows / 2 * (np.log(2 * np.pi * likeliest) + 1) - weight.dot(self._log_catch)

        parameters, information = np.empty(len(start)), np.zeros((len(start), len(start)))
        parameters[self._places[0]], parameters[self._places[1]] = size, zero.x
        information[self._squares[0]] = products / variance
        information[self._squares[1]] = zero.hessian
        parameters[-1], information[-1, -1] = np.log(variance) / 2, 2 * (tows - rank)
        converged = bool(zero.converged and tows > rank)
        return Estimate(parameters, presence + loglik, information, converged, caught, certain)

    def _regression(self, start: Array, weight: Array) -> tuple[Array, float, Array, int]:
        """Coefficients of ln(catch), the residual sum of squares, X'X and its rank."""
        objective = Objective(likelihoods.least_squares, self._layouts[0], self._sizes, weight)
        loglik, gradient, products = objective(start)
        upper = np.triu(products)
        full = upper + upper.T
        full.ravel()[:: len(start) + 1] = products.diagonal() + RIDGE
        step = np.linalg.solve(full, gradient)
        squares = -2 * loglik - step.dot(gradient) - RIDGE * step.dot(step)
        rank = dpstrf(upper, tol=1e-11 * weight.sum())[2]
        return start + step, max(float(squares), 0.0), upper, int(rank)

    def retransformation(self, estimate: Estimate) -> float:
        return float(np.exp(np.exp(2 * estimate.parameters[-1]) / 2))

    def _residuals(self, estimate: Estimate) -> Array:
        """ln(catch) less its fitted value; zero for an empty tow."""
        return np.where(self.positive, self._log_catch - self.predictors(estimate)[0], 0.0)

    def _presence_loglik(self, estimate: Estimate) -> Array:
        logit = self.predictors(estimate)[1]
        loglik = -np.logaddexp(0, np.where(self.positive, logit, -logit))
        fitted = estimate.caught[self.survey.year] | (not self.layout.by_year[1])
        return np.where(fitted, loglik, 0.0)

    def pointwise(self, estimate: Estimate) -> Array:
        squares = self._residuals(estimate) ** 2
        variance = max(squares.sum() / self.positive.sum(), _SMALLEST_VARIANCE)
        size = -(np.log(2 * np.pi * variance) + squares / variance) / 2 - self._log_catch
        return np.asarray(self._presence_loglik(estimate) + size * self.positive)

    def distribution(self, estimate: Estimate) -> tuple[Array, Array]:
        chance = self.chance_of_catch(estimate)
        size = special.ndtr(self._residuals(estimate) / np.exp(estimate.parameters[-1]))
        upto = 1 - chance + chance * size * self.positive
        return upto * self.positive, upto

    def chance_of_catch(self, estimate: Estimate) -> Array:
        logit = self.predictors(estimate)[1]
        return np.asarray(special.expit(-logit) * estimate.caught[self.survey.year])

    def pearson(self, estimate: Estimate) -> float:
        expected, chance = self.expected(estimate), self.chance_of_catch(estimate).clip(1e-100)
        variance = expected**2 * (self.retransformation(estimate) ** 2 / chance - 1)
        return float(np.sum((self.survey.catch - expected) ** 2 / variance.clip(1e-300)))

    def deviances(self, estimate: Estimate) -> dict[str, tuple[float, float]]:
        share, sizes = self.positive.mean(), self._sizes.response[self.positive]
        null = 2 * len(self.positive) * (special.entr(share) + special.entr(1 - share))
        variance = np.exp(2 * estimate.parameters[-1])
        squares = np.sum(self._residuals(estimate) ** 2)
        return {
            "Presence": (float(null), -2 * float(self._presence_loglik(estimate).sum())),
            "Positive catch": (
                float(sizes.var() * len(sizes) / variance),
                float(squares / variance),
            ),
        }
