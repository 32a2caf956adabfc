"""The likelihood of the data, given what the model expects each source to find at each age.

Arrays are years by sources by ages. Constants are left out, so a perfect fit scores zero.
"""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import digamma, erfcx, gammaincinv, gammaln, log_ndtr, ndtr

from menhaden._released.members import MisfitNames
from menhaden.models.numerics.arguments import Array
from menhaden.models.stocks.stock import Stock

_LOG_THETA = (-9.0, 5.0)  # At the top, a sample counts for over 99% of its size.


class Observed:
    """Every source's data, side by side. A year without data has no weight.

    ``overdispersed`` picks out the counts that are Dirichlet-multinomial, and ``concentration`` is
    theirs. ``emphasis`` multiplies each count's term, and is 1 but in a resample. An index's
    zero is ``censored``: its ``total`` is the limit that it fell below. ``held_in`` is the age that
    each is counted in, or None if all are their own, and ``pooled`` marks a sample's plus group.
    """

    def __init__(self, stock: Stock) -> None:
        sources = stock.sources

        def stacked(name: str) -> Array:
            return np.stack([getattr(source, name) for source in sources], axis=1)

        total, shares = stacked("total"), stacked("shares")
        limits = np.transpose([source.detection_limit(stock.years) for source in sources])
        is_index = np.arange(len(sources)) >= len(stock.fleets)
        self.censored = (total == 0) & is_index & (limits > 0) & (stacked("sd") > 0)
        seen = (total > 0) | self.censored
        self.total = np.where(self.censored, limits, np.where(seen, total, 1.0))
        self.precision = np.where(seen, 1 / stacked("sd"), 0.0)
        self.normal = np.array([source.normal for source in sources])
        self.weight = stacked("weight")
        self.counts = np.nan_to_num(shares) * stacked("sample_size")[..., None]
        size = self.counts.sum(axis=-1, keepdims=True)
        self.sampled = ~np.isnan(shares) | (size == 0)
        ages, last = np.arange(len(stock.ages)), np.full(len(total), len(stock.ages) - 1)
        oldest = np.transpose([last if s.oldest is None else s.oldest for s in sources])[..., None]
        self.held_in = np.minimum(ages, oldest) if (oldest < ages[-1]).any() else None
        self.pooled = (ages >= oldest) & self.sampled
        theta = np.array([source.theta or 0.0 for source in sources])[:, None]
        self.overdispersed = np.flatnonzero(theta * self.counts)
        self.concentration = np.broadcast_to(theta * size, shares.shape).take(self.overdispersed)
        self.emphasis = np.ones_like(self.counts)
        own = np.divide(self.counts, size, out=np.ones_like(shares), where=self.counts > 0)
        self.perfect = _age_terms(np.log(own), self).sum(axis=-1)

    def resampled(self, fit: "Misfit", scatter: Array, errors: Array) -> Self:
        """The data as they might have been, from a standard normal error for each total and count.

        ``scatter`` widens each source's errors in its totals. Each count's term is given a gamma
        weight whose variance matches the term's information. For multinomial ages, that is the
        Bayesian bootstrap of the fish.
        """
        other, seen, caught = copy(self), self.precision > 0, self.counts > 0
        other.total, other.emphasis = self.total.copy(), self.emphasis.copy()
        of_totals, of_counts = np.split(errors, [seen.sum()])
        sd = np.broadcast_to(scatter, seen.shape)[seen] / self.precision[seen]
        other.total[seen] *= np.exp(sd * of_totals)
        slope, information = _age_slopes(fit.shares, self), _age_information(fit.shares, self)
        shape = slope[caught] ** 2 / information[caught]
        other.emphasis[caught] = gammaincinv(shape, ndtr(of_counts)) / shape
        return other

    def response(self, before: "Misfit", after: "Misfit", scatter: Array) -> Array:
        """How much each of those errors would favour one fit over another that is near it."""
        seen, caught = self.precision > 0, self.counts > 0
        totals = scatter * (after.residual - before.residual)
        information = _age_information(before.shares, self)[caught]
        counts = np.sqrt(information) * np.log(after.shares[caught] / before.shares[caught])
        return np.concatenate([totals[seen], counts])


@dataclass(frozen=True, eq=False)
class Misfit(MisfitNames):
    """Predictions, and the negative log-likelihood of each year's total and ages.

    ``residual`` is predicted less observed, in standard errors, and ``steepness`` is its slope by
    the log of the total. ``composition`` is each age's part of the predicted total, and ``within``
    its part of the age that it is counted in.
    """

    total: Array
    composition: Array
    shares: Array
    residual: Array
    of_totals: Array
    of_ages: Array
    steepness: Array
    within: Array | None


def misfit(log_expected: Array, data: Observed) -> Misfit:
    """Totals are lognormal (or normal), and ages are Dirichlet-multinomial (or multinomial)."""
    expected = np.exp(log_expected)

    by_age = expected * data.weight
    total = _over_ages(by_age)
    ratio = total / data.total
    residual = np.where(data.normal, ratio - 1, np.log(ratio)) * data.precision
    steepness = np.where(data.normal, ratio, 1.0) * data.precision
    of_totals = residual**2 / 2
    if data.censored.any():
        # The chance of falling below the limit, and the normal error with the same derivatives.
        above = residual[data.censored]
        hazard = np.sqrt(2 / np.pi) / erfcx(above / np.sqrt(2))
        excess = np.maximum(hazard - above, 1e-12)
        of_totals[data.censored] = -log_ndtr(-above)
        residual[data.censored] = np.sqrt(hazard / excess)
        steepness[data.censored] *= np.sqrt(hazard * excess)

    sampled, within = expected * data.sampled, None
    if data.held_in is not None:
        group = _over_ages(sampled * data.pooled)[..., None]
        within = np.divide(expected, group, out=np.ones_like(expected), where=data.pooled)
        own = data.held_in == np.arange(expected.shape[-1])
        sampled = np.where(data.pooled, group, sampled) * own
        log_expected = log_expected - np.log(within)
    fish = _over_ages(sampled)[..., None]
    terms = _age_terms(log_expected - np.log(fish), data)

    return Misfit(
        total=total,
        composition=by_age / total[..., None],
        shares=sampled / fish,
        residual=residual,
        of_totals=of_totals,
        of_ages=data.perfect - _over_ages(data.emphasis * terms),
        steepness=steepness,
        within=within,
    )


def slopes(fit: Misfit, data: Observed) -> Array:
    """Of the whole misfit by ``log_expected``."""
    by_total = fit.residual * fit.steepness
    slope = data.emphasis * _age_slopes(fit.shares, data)
    of_ages = _unpooled(_over_ages(slope)[..., None] * fit.shares - slope, fit, data)
    return np.asarray(by_total[..., None] * fit.composition + of_ages)


def curvature(fit: Misfit, data: Observed, *, convex: bool) -> Array:
    """The derivatives of ``slopes``: a matrix for each year and source.

    ``convex`` leaves out the parts that can bend downwards.
    """
    steepness = fit.steepness[..., None]
    first = fit.residual[..., None] * steepness * (not convex)  # by the log of the total
    second = steepness**2 + data.normal[:, None] * first

    slope = data.emphasis * _age_slopes(fit.shares, data)
    bend = data.emphasis * _age_information(fit.shares, data) - slope
    bend += _over_ages(slope)[..., None] * fit.shares
    bend = np.maximum(bend, 0) if convex else bend
    across = _over_ages(bend)[..., None] / 2 * fit.shares - bend
    across, shares, bend = (_unpooled(x, fit, data) for x in (across, fit.shares, bend))

    left = [(second - first) * fit.composition, across, shares]
    right = [fit.composition, shares, across]
    if fit.within is not None:  # The ages of a plus group bend together.
        pull = _over_ages(slope)[..., None] * shares - _unpooled(slope, fit, data)
        together = (bend - pull * (not convex)) * data.pooled
        left, right, bend = [*left, together], [*right, fit.within * data.pooled], bend - together
    matrices = np.stack(left, axis=-1) @ np.stack(right, axis=-2)
    np.einsum("ysaa->ysa", matrices)[:] += first * fit.composition + bend
    return np.asarray(matrices)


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
    x, log_a = data.counts.take(data.overdispersed), log_shares.take(data.overdispersed)
    log_a += np.log(data.concentration)
    a = np.exp(log_a)
    terms.put(data.overdispersed, gammaln(x + a) - gammaln(1 + a) + log_a)
    return np.asarray(terms)


def _age_slopes(shares: Array, data: Observed) -> Array:
    """Each term's derivative by ln p."""
    slope = data.counts.copy()
    x, a = (
        data.counts.take(data.overdispersed),
        data.concentration * shares.take(data.overdispersed),
    )
    slope.put(data.overdispersed, 1 + a * (digamma(x + a) - digamma(1 + a)))
    return slope


def _age_information(shares: Array, data: Observed) -> Array:
    """-p² times each term's second derivative by p."""
    information = data.counts.copy()
    x, a = (
        data.counts.take(data.overdispersed),
        data.concentration * shares.take(data.overdispersed),
    )
    empty, counted = _trigamma(np.array([1 + a, x + a]))
    information.put(data.overdispersed, 1 + a**2 * (empty - counted))
    return information


def _trigamma(x: Array) -> Array:
    """To ten digits, and ten times sooner than SciPy: six steps up, then the asymptotic series."""
    near, r = np.add.outer(np.arange(6.0), x), 1 / (x + 6)
    s = r * r
    series = r + s / 2 + r * s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * 5 / 66))))
    return np.asarray((1 / (near * near)).sum(axis=0) + series)


def _unpooled(x: Array, fit: Misfit, data: Observed) -> Array:
    """A plus group's value shared among its ages."""
    if data.held_in is None or fit.within is None:
        return x
    return np.asarray(np.take_along_axis(x, data.held_in, axis=-1) * fit.within * data.sampled)


def _over_ages(x: Array) -> Array:
    """The sum, several times sooner than ``sum`` finds it along so short an axis."""
    return np.asarray(np.einsum("ysa->ys", x))
