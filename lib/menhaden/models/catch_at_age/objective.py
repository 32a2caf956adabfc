"""The function that a fit minimises: the model, then its exact gradient and Hessian.

``Objective.state`` is the whole model. The rest is the chain rule, which the tests check against
finite differences and the benchmark against TMB. Arrays are years by sources by ages.
"""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import expit, log_expit

from menhaden.models.catch_at_age import dynamics, likelihood
from menhaden.models.catch_at_age.parameters import LIMBS, Layout, Places
from menhaden.models.numerics.arguments import Array
from menhaden.models.stocks.priors import SCALE_SD, most_log_recruits
from menhaden.models.stocks.stock import Stock

_UP_DOWN = np.array([1.0, -1.0])[:, None]

# Once it has freed a block this large, glibc keeps its memory between Hessians. Otherwise it gives
# it back each time, and a third of a large fit goes on page faults.
np.empty(3_000_000)


@dataclass(frozen=True, eq=False)
class State:
    """What a vector of parameters implies.

    ``f`` is by source, and zero for an index. ``slope`` and ``logit`` are by curve and limb.
    ``deviations`` are the priors' residuals, in standard deviations, and ``oversize`` is that of
    the prior on the stock's size.
    """

    slope: Array
    logit: Array
    log_selectivity: Array
    f: Array
    z: Array
    cohorts: dynamics.Cohorts
    misfit: likelihood.Misfit
    deviations: Array
    oversize: float

    @property
    def of_priors(self) -> float:
        """Their part of the objective."""
        return float(self.deviations @ self.deviations + self.oversize**2) / 2


class Objective:
    """The negative log-likelihood of a stock's data, plus that of the priors."""

    _last: tuple[bytes, State] | None

    def __init__(self, stock: Stock) -> None:
        self.layout = layout = Layout(stock)
        self.lower, self.upper = layout.lower, layout.upper
        self.prior_means = layout.priors[2]
        self._observe(stock, likelihood.Observed(stock))
        years, sources, _ = layout.local.shape
        self._ages, self._size = stock.ages.to_numpy(dtype=float), len(layout.names) + 1
        self._curves, curve = np.unique(
            layout.local[..., 1:].reshape(years * sources, -1), axis=0, return_inverse=True
        )
        self._curve = curve.reshape(years, sources)
        is_fleet = np.arange(sources) < len(stock.fleets)
        self._fishing = (np.transpose([s.fished for s in stock.sources]) & is_fleet)[..., None]
        self._averaged = np.array([source.timing is None for source in stock.sources])[:, None]
        start = np.zeros_like(stock.spawning_time)
        timing = np.stack([start if s.timing is None else s.timing for s in stock.sources], axis=1)
        self._f_before, self._m_before = timing[..., 0].copy(), timing[..., 1].copy()

        # A year's data see few parameters directly: these columns of ``layout.local``.
        self._source, self._part = np.nonzero((layout.local >= 0).any(axis=0))
        self._places = self._slot(layout.local[:, self._source, self._part])
        cells = np.arange(years * len(self._ages)).reshape(years, -1, 1)
        self._in_cells = (cells * self._size + self._places[:, None]).ravel()
        self._in_hessian = (self._places[..., None] * self._size + self._places[:, None]).ravel()
        spare = self._places == self._size - 1
        once = spare | (np.bincount(self._places.ravel())[self._places] == 1)
        self._yearly = once.all(axis=0)  # columns with a new parameter in each year
        self._lasting = np.unique(self._places[:, ~self._yearly & is_fleet[self._source]])
        self._same_source = self._source[:, None] == self._source
        first, second, _, sd = layout.priors
        curves = self._curves[:, : len(LIMBS)], self._curves[:, len(LIMBS) :]
        places = (layout.local[..., 0], *curves, layout.log_recruits, layout.log_initial)
        self._in_gradient = self._slot(np.concatenate([*places, first, second], axis=None))
        self._in_curve = np.eye(len(self._curves))[:, curve.ravel()]
        unit = np.eye(self._size)[:, :-1]
        prior_slopes = (unit[self._slot(first)] - unit[self._slot(second)]) / sd[:, None]
        self.prior_hessian = prior_slopes.T @ prior_slopes

    def varied(self, stock: Stock) -> Self:
        """The same parameters, for other values of the same observations or of M."""
        other = copy(self)
        other._observe(stock, likelihood.Observed(stock))
        return other

    def resampled(
        self, state: State, scatter: Array, m: float, rng: np.random.Generator, errors: Any = None
    ) -> Self:
        """With M times ``m``, and standard normal ``errors`` in the priors' means and the data."""
        count = (
            len(self.prior_means) + np.sum(self.data.precision > 0) + np.sum(self.data.counts > 0)
        )
        errors = rng.standard_normal(count) if errors is None else errors
        of_priors, of_data = np.split(errors, [len(self.prior_means)])
        other, data = copy(self), self.data.resampled(state.misfit, scatter, of_data)
        other._observe(replace(self.stock, m=self.stock.m * m), data)
        other.prior_means = self.prior_means + self.layout.priors[3] * of_priors
        return other

    def response(self, x: Array, direction: Array, scatter: Array) -> Array:
        """How far each of those errors pushes the estimates ``x`` along a direction."""
        before, after = self.state(x), self.state(x + 1e-6 * direction)
        of_data = self.data.response(before.misfit, after.misfit, scatter)
        return np.concatenate([after.deviations - before.deviations, of_data]) / 1e-6

    def state(self, x: Array) -> State:
        """Run the model."""
        stock, at, values = self.stock, self.layout, self.layout.extended(x)

        # Selectivity is a rising logistic, times a falling one, times a value for each age.
        curves = values[self._curves]
        a50, slope = curves[:, 0:4:2, None], np.exp(curves[:, 1:4:2, None]) * _UP_DOWN
        logit = slope * (self._ages - a50)
        log_selectivity = (log_expit(logit).sum(axis=1) + curves[:, len(LIMBS) :])[self._curve]

        # Times a level, it is a fleet's F or an index's catchability.
        log_rate = values[at.local[..., :1]] + log_selectivity
        f = np.exp(log_rate) * self._fishing
        total_f = f.sum(axis=1)
        z = total_f + stock.m
        cohorts = dynamics.Cohorts(x[at.log_recruits], x[at.log_initial], z, stock.plus_group)

        # A fleet meets the year's mean numbers (Baranov), and a survey those alive on its day.
        earlier_deaths = self._f_before * total_f[:, None] + self._m_before * stock.m[:, None]
        log_alive = np.where(self._averaged, dynamics.averaging(z)[:, None], -earlier_deaths)
        log_expected = log_rate + cohorts.log_numbers[:, None] + log_alive

        first, second, _, sd = at.priors
        deviations = (values[first] - values[second] - self.prior_means) / sd
        oversize = max(x[at.mean_log_recruits] - self.most_log_recruits, 0) / SCALE_SD
        misfit = likelihood.misfit(log_expected, self.data)
        return State(slope, logit, log_selectivity, f, z, cohorts, misfit, deviations, oversize)

    def value(self, x: Array) -> float:
        """The misfit to every total and age sample, and to the priors."""
        state = self.state_at(x)
        total = state.misfit.of_totals.sum() + state.misfit.of_ages.sum() + state.of_priors
        return float(total) if np.isfinite(total) else np.inf

    def gradient(self, x: Array) -> Array:
        """The derivatives of ``value``, at about the cost of ``value`` itself."""
        return self._backward(self.state_at(x))[0]

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian."""
        state = self.state_at(x)
        gradient, *on_the_way = self._backward(state)
        return gradient, self._hessian(state, on_the_way)

    def convex_hessian(self, x: Array) -> Array:
        """The Gauss-Newton part of the Hessian, a better guide than the whole far from a fit."""
        return self._hessian(self.state_at(x), None)

    def state_at(self, x: Array) -> State:
        """``state``, without running the model again for the same point."""
        if self._last is None or self._last[0] != x.tobytes():
            self._last = x.tobytes(), self.state(x)
        return self._last[1]

    def arrays(self, x: Array) -> tuple[Array, Array]:
        """Numbers by year and age, and F by year, fleet and age."""
        state = self.state_at(x)
        return np.exp(state.cohorts.log_numbers), state.f[:, : len(self.stock.fleets)]

    def jacobians(self, state: State) -> tuple[Array, Array, Array]:
        """By every parameter: of ln N and of Z (years by ages), and of each source's ln total."""
        rate, z = self._local_slopes(state)
        all_z = self._spread(z)
        numbers, composition = self._numbers_slopes(state, all_z), state.misfit.composition
        own = self._source == np.arange(composition.shape[1])[:, None]
        direct = own * (composition @ rate) + (composition * self._alive_slope(state)) @ z
        totals = composition @ numbers + direct @ np.eye(self._size)[self._places]
        return numbers[..., :-1], all_z[..., :-1], totals[..., :-1]

    def _hessian(self, state: State, on_the_way: list[Array] | None) -> Array:
        """Each year is differentiated by its own ln N and its few local parameters. ln N is then
        tied to the earlier years' parameters. Half is found, and added to its own transpose.

        The model's own curvature counts only given the derivatives from ``_backward``.
        """
        second = likelihood.curvature(state.misfit, self.data, convex=on_the_way is None)
        (rate, z), alive = self._local_slopes(state), self._alive_slope(state)
        years, ages, columns = rate.shape

        # The data's curvature by pairs of ln N, Z and each local parameter's own log rate.
        with_z = second * alive[:, :, None]
        n_n, n_z, z_z = (
            second.sum(axis=1),
            with_z.sum(axis=1),
            np.einsum("ysa,ysab->yab", alive, with_z),
        )
        n_rate = (second.reshape(years, -1, ages) @ rate).reshape(years, -1, ages, columns)
        n_rate = n_rate[:, self._source, :, np.arange(columns)].transpose(1, 2, 0)
        z_rate = n_rate * alive[:, self._source].mT
        own = rate.mT @ n_rate

        # The model's: in Baranov's mean, F, selectivity, and year classes joining the plus group.
        if on_the_way is not None:
            by_expected, by_survivors, by_z, by_rate = on_the_way
            by_mean = (by_expected * self._averaged).sum(axis=1)
            np.einsum("yaa->ya", z_z)[:] += by_mean * dynamics.averaging_curvature(state.z)
            own += z.mT @ (by_z[..., None] * rate)
            own += self._limb_curvature(state, by_rate)
            mixing = by_survivors[:-1, -1] * state.cohorts.plus_group[0]
            for matrices, sign in ((n_n, 1), (n_z, -1), (z_z, 1)):
                matrices[:-1, -2:, -2:] += mixing[:, None, None] * (sign * _UP_DOWN * _UP_DOWN.T)

        all_z = self._spread(z)
        by_numbers = (n_n / 2) @ self._numbers_slopes(state, all_z)
        np.add.at(by_numbers.reshape(-1), self._in_cells, (n_z @ z + n_rate).ravel())
        by_survivors = state.cohorts.backward(by_numbers)
        half = np.zeros((self._size, self._size))
        half[self._places[:, self._yearly]] = -z[..., self._yearly].mT @ by_survivors
        lasting = all_z.reshape(years * ages, -1).take(self._lasting, axis=1)
        half[self._lasting] = -lasting.T @ by_survivors.reshape(years * ages, -1)
        half[self.layout.log_recruits] += by_numbers[:, 0] + by_survivors[:, 0]
        half[self.layout.log_initial] += by_numbers[0, 1:] + by_survivors[0, 1:]
        local = z.mT @ (z_z / 2 @ z + z_rate) + own * self._same_source / 2
        np.add.at(half.reshape(-1), self._in_hessian, local.ravel())
        hessian = half[:-1, :-1] + half[:-1, :-1].T
        hessian += self.prior_hessian
        mean = self.layout.mean_log_recruits
        hessian[mean, mean] += (state.oversize > 0) / SCALE_SD**2
        return np.asarray(hessian)

    def _observe(self, stock: Stock, data: likelihood.Observed) -> None:
        self.stock, self.data, self._last = stock, data, None
        self.most_log_recruits = most_log_recruits(stock)

    def _slot(self, places: Places) -> Places:
        """Constants share one spare slot after the parameters, which is then dropped."""
        return np.where(places < 0, self._size - 1, places)

    def _backward(self, state: State) -> list[Array]:
        """The gradient, and those on the way: by log expected, log survivors, Z and log rate."""
        by_expected = likelihood.slopes(state.misfit, self.data)
        by_numbers = by_expected.sum(axis=1)
        by_survivors = state.cohorts.backward(by_numbers)
        by_z = np.einsum("ysa,ysa->ya", by_expected, self._alive_slope(state)) - by_survivors
        by_rate = by_expected + by_z[:, None] * state.f
        by_curve = self._in_curve @ by_rate.reshape(-1, len(self._ages))
        by_numbers += by_survivors
        parts = (
            np.einsum("ysa->ys", by_rate).ravel(),
            (self._limb_slopes(state) @ by_curve[..., None]).ravel(),
            by_curve.ravel(),
            by_numbers[:, 0],
            by_numbers[0, 1:],
            state.deviations / self.layout.priors[3],
            -state.deviations / self.layout.priors[3],
        )
        gradient = np.bincount(self._in_gradient, np.concatenate(parts), self._size)
        gradient[self.layout.mean_log_recruits] += state.oversize / SCALE_SD
        return [np.asarray(gradient[:-1]), by_expected, by_survivors, by_z, by_rate]

    def _alive_slope(self, state: State) -> Array:
        """Of ``log_alive`` by F."""
        return np.where(self._averaged, dynamics.averaging_slope(state.z)[:, None], -self._f_before)

    def _limb_slopes(self, state: State) -> Array:
        """Of log selectivity: curves by ``LIMBS`` by ages."""
        unselected = expit(-state.logit)
        slopes = np.empty((len(unselected), len(LIMBS), len(self._ages)))
        slopes[:, ::2], slopes[:, 1::2] = -state.slope * unselected, state.logit * unselected
        return slopes

    def _local_slopes(self, state: State) -> tuple[Array, Array]:
        """By each local parameter, of its source's log rate and of Z."""
        curves, _, ages = state.logit.shape
        parts = np.empty((curves, 1 + len(LIMBS) + ages, ages))
        parts[:, 0], parts[:, 1:-ages], parts[:, -ages:] = 1, self._limb_slopes(state), np.eye(ages)
        rate = parts[self._curve[:, self._source], self._part].mT
        return rate, rate * state.f[:, self._source].mT

    def _limb_curvature(self, state: State, by_rate: Array) -> Array:
        """What the logistic limbs add, for each year's pairs of local parameters."""
        selected, slope, logit = expit(state.logit), state.slope, state.logit
        unselected, rest = 1 - selected, 1 - selected * logit
        bends = np.stack([-(slope**2) * selected, -slope * rest, logit * rest], axis=2)
        bends = (bends * unselected[:, :, None]).reshape(len(logit), 6, -1)
        sums = np.einsum("yska,ysa->ysk", bends[self._curve], by_rate)
        limb, is_slope = np.divmod(self._part - 1, 2)
        paired = (limb[:, None] == limb) & (limb >= 0) & (limb < 2)
        which = np.where(paired, 3 * limb + is_slope[:, None] + is_slope, 0)
        return np.asarray(sums[:, self._source[:, None], which] * paired)

    def _spread(self, local: Array) -> Array:
        """From years by ages by local parameters, to years by ages by all parameters."""
        years, ages, _ = local.shape
        flat = np.bincount(self._in_cells, local.ravel(), years * ages * self._size)
        return np.asarray(flat.reshape(years, ages, -1))

    def _numbers_slopes(self, state: State, z: Array) -> Array:
        """Of ln N by every parameter, from those of Z."""
        numbers = np.empty_like(z)
        numbers[0] = numbers[:, 0] = 0
        numbers[np.arange(len(z)), 0, self.layout.log_recruits] = 1
        numbers[0, np.arange(1, z.shape[1]), self.layout.log_initial] = 1
        state.cohorts.forward(numbers, z)
        return numbers
