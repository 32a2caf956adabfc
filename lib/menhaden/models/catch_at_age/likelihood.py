"""The likelihood of the data, given what the model expects each source to find at each age.

Arrays are years by sources by ages. Constants are left out, so a perfect fit scores zero.
"""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import digamma, gammaln, zeta

from menhaden.models.catch_at_age.stock import Source
from menhaden.models.numerics.arguments import Array

_LOG_THETA = (-9.0, 5.0)  # At the top, a sample counts for over 99% of its size.


class Observed:
    """Every source's data, side by side. A year without data has no weight.

    ``clumped`` picks out the counts that are Dirichlet-multinomial, and ``concentration`` is
    theirs. ``emphasis`` multiplies each count's term, and is 1 but in a resample.
    """

    def __init__(self, sources: tuple[Source, ...]) -> None:
        def stacked(name: str) -> Array:
            return np.stack([getattr(source, name) for source in sources], axis=1)

        seen, shares = stacked("total") > 0, stacked("shares")
        self.total = np.where(seen, stacked("total"), 1.0)
        self.precision = np.where(seen, 1 / stacked("sd"), 0.0)
        self.normal = np.array([source.normal for source in sources])
        self.weight = stacked("weight")
        self.counts = np.nan_to_num(shares) * stacked("sample_size")[..., None]
        size = self.counts.sum(axis=-1, keepdims=True)
        self.sampled = ~np.isnan(shares) | (size == 0)
        theta = np.array([source.theta or 0.0 for source in sources])[:, None]
        self.clumped = np.flatnonzero(theta * self.counts)
        self.concentration = np.broadcast_to(theta * size, shares.shape).take(self.clumped)
        self.emphasis = np.ones_like(self.counts)
        own = np.divide(self.counts, size, out=np.ones_like(shares), where=self.counts > 0)
        self.perfect = _age_terms(np.log(own), self).sum(axis=-1)

    def resampled(self, fit: "Misfit", scatter: Array, rng: np.random.Generator) -> Self:
        """The data as they might have been. ``scatter`` widens each source's errors in its totals.

        Each count's term is given a gamma weight whose variance matches the term's information.
        For multinomial ages, that is the Bayesian bootstrap of the fish.
        """
        other, seen, caught = copy(self), self.precision > 0, self.counts > 0
        other.total, other.emphasis = self.total.copy(), self.emphasis.copy()
        sd = np.broadcast_to(scatter, seen.shape)[seen] / self.precision[seen]
        other.total[seen] *= rng.lognormal(0, sd)
        slope, information = (x[caught] for x in _age_slopes(fit.shares, self))
        shape = slope**2 / information
        other.emphasis[caught] = rng.gamma(shape, 1 / shape)
        return other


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
    """Totals are lognormal (or normal), and ages are Dirichlet-multinomial (or multinomial)."""
    expected = np.exp(log_expected)

    by_age = expected * data.weight
    total = by_age.sum(axis=-1)
    ratio = total / data.total
    residual = np.where(data.normal, ratio - 1, np.log(ratio)) * data.precision

    sampled = expected * data.sampled
    fish = sampled.sum(axis=-1, keepdims=True)
    terms = _age_terms(log_expected - np.log(fish), data)

    return Misfit(
        total=total,
        make_up=by_age / total[..., None],
        shares=sampled / fish,
        residual=residual,
        of_totals=residual**2 / 2,
        of_ages=data.perfect - (data.emphasis * terms).sum(axis=-1),
    )


def derivatives(fit: Misfit, data: Observed) -> tuple[Array, Array]:
    """Of the whole misfit by ``log_expected``: a vector and a matrix for each year and source."""
    steepness = np.where(data.normal, fit.total / data.total, 1.0) * data.precision
    first = (fit.residual * steepness)[..., None]  # by the log of the total
    second = steepness[..., None] ** 2 + data.normal[:, None] * first

    slope, information = (data.emphasis * x for x in _age_slopes(fit.shares, data))
    bend, pull = information - slope, slope.sum(axis=-1, keepdims=True)
    across = (bend.sum(axis=-1, keepdims=True) - pull) / 2 * fit.shares - bend

    diagonal = first * fit.make_up + pull * fit.shares
    left = np.stack([(second - first) * fit.make_up, across, fit.shares], axis=-1)
    curvature = left @ np.stack([fit.make_up, fit.shares, across], axis=-2)
    np.einsum("ysaa->ysa", curvature)[:] += diagonal + bend
    return diagonal - slope, curvature


def best_theta(counts: Array, shares: Array) -> float:
    """The Dirichlet-multinomial's theta that best fits one source's counts, by year and age."""
    size, caught = counts.sum(axis=1, keepdims=True), counts > 0

    def misfit_at(log_theta: float) -> float:
        whole = np.exp(log_theta) * size
        part = (whole * shares)[caught]
        cells = gammaln(counts[caught] + part) - gammaln(part)
        return float((gammaln(size + whole) - gammaln(whole)).sum() - cells.sum())

    return float(np.exp(minimize_scalar(misfit_at, bounds=_LOG_THETA).x))


def _age_terms(log_shares: Array, data: Observed) -> Array:
    """Each count's log-likelihood: x ln p, or ln Γ(x + a) - ln Γ(a) with a = theta n p."""
    terms = data.counts * log_shares
    x, log_a = data.counts.take(data.clumped), log_shares.take(data.clumped)
    log_a += np.log(data.concentration)
    a = np.exp(log_a)
    terms.put(data.clumped, gammaln(x + a) - gammaln(1 + a) + log_a)
    return np.asarray(terms)


def _age_slopes(shares: Array, data: Observed) -> tuple[Array, Array]:
    """Of each term: its derivative by ln p, and -p² times its second derivative by p."""
    slope, information = data.counts.copy(), data.counts.copy()
    x, a = data.counts.take(data.clumped), data.concentration * shares.take(data.clumped)
    slope.put(data.clumped, 1 + a * (digamma(x + a) - digamma(1 + a)))
    information.put(data.clumped, 1 + a**2 * (zeta(2, 1 + a) - zeta(2, x + a)))
    return slope, information
