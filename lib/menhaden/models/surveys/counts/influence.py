"""A first guess at a resample's estimates, which spares its search one step in five."""

import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.surveys.counts.family import Estimate, Family
from menhaden.models.surveys.counts.objective import covariance

_LOOSE = 2.0  # A slope with so large a standard error is far from linear in the weights.


class Influence:
    """Newton's step from the full fit, by that fit's own information and its tows' scores.

    ``scores`` has a row for each part's predictor, and one for ln(spread). The count part's year
    effects only make up for the slopes' move, as the family knows a better step for them.
    """

    def __init__(self, family: Family, estimate: Estimate, scores: Array) -> None:
        self._family, self._scores = family, scores
        years, slopes = family.layout.years[0], slice(family.layout.first_slope, None)
        information, spread = estimate.information, covariance(estimate.information)
        self._by_gradient = np.zeros_like(spread)
        if np.isfinite(scores).all() and spread.diagonal()[slopes].max() < _LOOSE**2:
            own = np.maximum(information.diagonal()[years, None], 1e-8)
            self._by_gradient[slopes] = spread[slopes]
            self._by_gradient[years] = -(information[years, slopes] / own) @ spread[slopes]
        else:
            self._scores = np.zeros_like(scores)

    def __call__(self, weight: Array) -> Array:
        """The move in every parameter."""
        layout, scores = self._family.layout, self._scores * weight
        gradient = np.empty(layout.size)
        for number, part in enumerate(self._family.parts):
            gradient[layout.slopes[number]] = part.x.dot(scores[number])
            if part.by_year:
                gradient[layout.years[number]] = self._family.survey.by_year(scores[number])
        gradient[-1] = scores[-1].sum()
        return np.asarray(self._by_gradient.dot(gradient))
