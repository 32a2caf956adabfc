"""The likelihood of the data, given what the model expects each source to find at each age.

Arrays are years by sources by ages. Constants are left out, so a perfect fit scores zero.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from menhaden.models.catch_at_age.stock import Source
from menhaden.models.numerics.arguments import Array


class Observed:
    """Every source's data, side by side. A year without data has no weight."""

    def __init__(self, sources: tuple[Source, ...]) -> None:
        def stacked(name: str) -> Array:
            return np.stack([getattr(source, name) for source in sources], axis=1)

        seen, shares = stacked("total") > 0, stacked("shares")
        self.total = np.where(seen, stacked("total"), 1.0)
        self.precision = np.where(seen, 1 / stacked("sd"), 0.0)
        self.normal = np.array([source.normal for source in sources])
        self.weight = stacked("weight")
        self.counts = np.nan_to_num(shares) * stacked("sample_size")[..., None]
        self.sample_size = self.counts.sum(axis=-1)
        self.sampled = ~np.isnan(shares) | (self.sample_size == 0)[..., None]
        self.perfect = xlogy(self.counts, np.nan_to_num(shares)).sum(axis=-1)
        self.perfect -= xlogy(self.sample_size, np.nansum(shares, axis=-1))


@dataclass(frozen=True, eq=False)
class Misfit:
    """Predictions, and the negative log-likelihood of each year's total and ages.

    ``residual`` is predicted less observed, in standard errors. ``make_up`` is each age's part of
    the predicted total.
    """

    total: Array
    make_up: Array
    shares: Array
    residual: Array
    of_totals: Array
    of_ages: Array


def misfit(log_expected: Array, data: Observed) -> Misfit:
    """Totals are lognormal (or normal), and ages are multinomial."""
    expected = np.exp(log_expected)

    by_age = expected * data.weight
    total = by_age.sum(axis=-1)
    ratio = total / data.total
    residual = np.where(data.normal, ratio - 1, np.log(ratio)) * data.precision

    sampled = expected * data.sampled
    fish = sampled.sum(axis=-1)
    log_likelihood = (data.counts * log_expected).sum(axis=-1) - data.sample_size * np.log(fish)

    return Misfit(
        total=total,
        make_up=by_age / total[..., None],
        shares=sampled / fish[..., None],
        residual=residual,
        of_totals=residual**2 / 2,
        of_ages=data.perfect - log_likelihood,
    )


def derivatives(fit: Misfit, data: Observed) -> tuple[Array, Array]:
    """Of the whole misfit by ``log_expected``: a vector and a matrix for each year and source."""
    steepness = np.where(data.normal, fit.total / data.total, 1.0) * data.precision
    first = fit.residual * steepness  # by the log of the total
    second = steepness**2 + data.normal * first
    expected_counts = data.sample_size[..., None] * fit.shares
    diagonal = first[..., None] * fit.make_up + expected_counts
    left = np.stack([(second - first)[..., None] * fit.make_up, -expected_counts], axis=-1)
    curvature = left @ np.stack([fit.make_up, fit.shares], axis=-2)
    np.einsum("ysaa->ysa", curvature)[:] += diagonal
    return diagonal - data.counts, curvature
