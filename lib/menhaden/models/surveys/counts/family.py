"""What the three families share: a zero part and a count part, and the index that they give."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import expit

from menhaden.models.numerics.arguments import Array
from menhaden.models.surveys.counts.design import Mask
from menhaden.models.surveys.counts.objective import Layout
from menhaden.models.surveys.counts.survey import Survey

# A replicate stops once a step promises less than this, and still takes that step.
REFIT_TOLERANCE = 1e-4
# A zero part whose logit has this standard deviation over the tows is a step, not a curve.
STEEP = 10.0
# A standard error this large, on the scale of a link, marks an effect with no finite estimate.
UNBOUNDED = 100.0


class Estimate(NamedTuple):
    """Parameters in the order of the family's layout; the last is ln(theta) or ln(sigma).

    Years that are not ``caught`` have a mean of exactly zero, and years that are ``certain`` have
    no chance of a zero. Their effects are infinite, so their tows are left out of the search.
    """

    parameters: Array
    loglik: float
    information: Array
    converged: bool
    caught: Mask
    certain: Mask


Refit: TypeAlias = Callable[[Array], Estimate]


class Family(ABC):
    """A distribution of catch, bound to one survey. A weight is the times that a tow is drawn."""

    whole_numbers: ClassVar[bool] = True
    scarcity: ClassVar[tuple[int, int]] = (0, 1)  # The part that makes a catch likelier, and how.

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.parts = [survey.count, survey.zero] if survey.zero else [survey.count]
        self.layout = Layout(self.parts, len(survey.years), spread=True)
        self.positive = survey.catch > 0
        self.offset = survey.log_effort if survey.effort else None
        self.standard = [part.at(survey.standard) for part in self.parts]

    @abstractmethod
    def fit(self, weight: Array) -> Estimate:
        """Fit from scratch."""

    @abstractmethod
    def refitter(self, estimate: Estimate) -> Refit:
        """A function that fits reweighted tows quickly, by starting from ``estimate``."""

    @abstractmethod
    def pointwise(self, estimate: Estimate) -> Array:
        """Each tow's log-likelihood."""

    @abstractmethod
    def distribution(self, estimate: Estimate) -> tuple[Array, Array]:
        """Each tow's chance of a catch below its own, and of one no larger than its own."""

    @abstractmethod
    def chance_of_catch(self, estimate: Estimate) -> Array:
        """Each tow's chance of catching anything."""

    @abstractmethod
    def pearson(self, estimate: Estimate) -> float:
        """The sum of squared Pearson residuals."""

    @abstractmethod
    def deviances(self, estimate: Estimate) -> dict[str, tuple[float, float]]:
        """The null and residual deviance of each separately fitted part, at the fitted spread."""

    def degeneracy(self, estimate: Estimate) -> str | None:
        """'vanishes' or 'separates' if the zero part has no finite estimate."""
        zero = self.survey.zero
        if zero is None or not zero.continuous.any():
            return None
        slopes = estimate.parameters[self.layout.slopes[1]] * zero.continuous
        steep = np.abs(slopes).sum() > STEEP and zero.x.times(slopes).std() > STEEP
        return "separates" if steep else None

    def retransformation(self, estimate: Estimate) -> float:
        """The mean of the count part over exp(its predictor)."""
        return 1.0

    def year_effects(self, estimate: Estimate, part: int) -> Array:
        """One part's year effects, with their infinite limits; zeros for a part with none."""
        if not self.layout.by_year[part]:
            return np.zeros(len(self.survey.years))
        effects = estimate.parameters[self.layout.years[part]]
        return np.where(estimate.certain if part else ~estimate.caught, -np.inf, effects)

    def predictors(self, estimate: Estimate) -> tuple[Array, Array]:
        """For each tow, the count part's predictor and the logit of the zero part."""
        year, values = self.survey.year, [np.full(len(self.positive), -np.inf)] * 2
        for number, part in enumerate(self.parts):
            slopes = estimate.parameters[self.layout.slopes[number]]
            values[number] = self.year_effects(estimate, number)[year] + part.x.times(slopes)
        return values[0] + self.survey.log_effort, values[1]

    def expected(self, estimate: Estimate) -> Array:
        """Each tow's expected catch."""
        count, zero = self.predictors(estimate)
        return np.asarray(np.exp(count) * expit(-zero) * self.retransformation(estimate))

    def table(self, estimate: Estimate, columns: list[Array]) -> Array:
        """Expected catch at mean effort, for each year (rows) and set of conditions (columns)."""
        linear = [
            self.year_effects(estimate, part)[:, None]
            + estimate.parameters[self.layout.slopes[part]].dot(x)
            for part, x in enumerate(columns)
        ]
        log_catch = linear[0] - np.logaddexp(0, linear[1]) if len(linear) > 1 else linear[0]
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(log_catch) * self.retransformation(estimate))

    def index(self, estimate: Estimate) -> Array:
        """Expected catch per tow in each year, under the survey's standard conditions."""
        return np.asarray(self.table(estimate, self.standard).dot(self.survey.shares))

    def columns_at(self, covariates: pd.DataFrame) -> list[Array]:
        """Each part's columns for other values of the covariates, as ``table`` takes them."""
        return [part.at(covariates) for part in self.parts]

    def years_with(self, weight: Array) -> tuple[Mask, Mask]:
        """The years with a positive tow, and those in which the zero part has nothing to fit."""
        caught = self.survey.by_year(weight * self.positive) > 0
        if self.layout.by_year[1:] != [True]:
            return caught, np.zeros_like(caught)
        return caught, self.survey.by_year(weight * ~self.positive) == 0
