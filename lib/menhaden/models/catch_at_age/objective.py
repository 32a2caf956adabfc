"""The function that a fit minimises: the model, then its exact gradient and Hessian.

``Objective.state`` is the whole model. The rest is the chain rule, which the tests check against
finite differences and the benchmark against TMB. Arrays are years by sources by ages.
"""

from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit, log_expit

from menhaden.models.catch_at_age import dynamics, likelihood
from menhaden.models.catch_at_age.parameters import LIMBS, Layout, Places
from menhaden.models.catch_at_age.stock import Stock
from menhaden.models.numerics.arguments import Array

_UP_DOWN = np.array([1.0, -1.0])[:, None]


@dataclass(frozen=True, eq=False)
class State:
    """What a vector of parameters implies.

    ``f`` is by source, and zero for an index. ``slope`` and ``logit`` are by curve and limb.
    ``deviations`` are the priors' residuals, in standard deviations.
    """

    slope: Array
    logit: Array
    log_selectivity: Array
    f: Array
    z: Array
    cohorts: dynamics.Cohorts
    misfit: likelihood.Misfit
    deviations: Array


class Objective:
    """The negative log-likelihood of a stock's data, plus that of the priors."""

    def __init__(self, stock: Stock) -> None:
        self.layout = layout = Layout(stock)
        self.lower, self.upper = layout.lower, layout.upper
        self.prior_means = layout.priors[2]
        self._observe(stock, likelihood.Observed(stock.sources))
        years, sources, _ = layout.local.shape
        self._ages, self._size = stock.ages.to_numpy(dtype=float), len(layout.names) + 1
        self._curves, curve = np.unique(
            layout.local[..., 1:].reshape(years * sources, -1), axis=0, return_inverse=True
        )
        self._curve = curve.reshape(years, sources)
        is_fleet = np.arange(sources) < len(stock.fleets)
        self._fishing = ((self.data.precision > 0) & is_fleet)[..., None]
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
        first, second, _, sd = layout.priors
        curves = self._curves[:, : len(LIMBS)], self._curves[:, len(LIMBS) :]
        places = (layout.local[..., 0], *curves, layout.log_recruits, layout.log_initial)
        self._in_gradient = self._slot(np.concatenate([*places, first, second], axis=None))
        self._in_curve = np.eye(len(self._curves))[:, curve.ravel()]
        unit = np.eye(self._size)
        self._prior_slopes = (unit[self._slot(first)] - unit[self._slot(second)]) / sd[:, None]
        self.prior_hessian = self._prior_slopes.T @ self._prior_slopes

    def varied(self, stock: Stock) -> Self:
        """The same parameters, for other values of the same observations or of M."""
        other = copy(self)
        other._observe(stock, likelihood.Observed(stock.sources))
        return other

    def resampled(self, state: State, scatter: Array, m: float, rng: np.random.Generator) -> Self:
        """With M times ``m``, and new errors in the data and in the priors' means."""
        other, data = copy(self), self.data.resampled(state.misfit, scatter, rng)
        other._observe(replace(self.stock, m=self.stock.m * m), data)
        other.prior_means = rng.normal(*self.layout.priors[2:])
        return other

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
        misfit = likelihood.misfit(log_expected, self.data)
        return State(slope, logit, log_selectivity, f, z, cohorts, misfit, deviations)

    def value(self, x: Array) -> float:
        """The misfit to every total and age sample, and to the priors."""
        self._last = x.copy(), (state := self.state(x))
        total = state.misfit.of_totals.sum() + state.misfit.of_ages.sum()
        total += state.deviations @ state.deviations / 2
        return float(total) if np.isfinite(total) else np.inf

    def gradient(self, x: Array) -> Array:
        """The derivatives of ``value``, at about the cost of ``value`` itself."""
        state = self._state_at(x)
        return self._backward(state, likelihood.slopes(state.misfit, self.data))[0]

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian.

        Each year is differentiated by its own ln N and its few local parameters. ln N is then
        tied to the earlier years' parameters.
        """
        state = self._state_at(x)
        first = likelihood.slopes(state.misfit, self.data)
        second = likelihood.curvature(state.misfit, self.data)
        gradient, by_survivors, by_z, by_rate = self._backward(state, first)
        rate, z, expected = self._local_slopes(state)
        years, ages, columns = rate.shape

        # Among the local parameters: the data's curvature, then that of each step towards them.
        weighted = second @ expected
        flat = (years, -1, columns)
        local = expected.reshape(flat).transpose(0, 2, 1) @ weighted.reshape(flat)
        bend = (first * self._averaged).sum(axis=1) * dynamics.averaging_curvature(state.z)
        same_source = self._source[:, None] == self._source
        local += z.transpose(0, 2, 1) @ (bend[..., None] * z)
        local += same_source * (z.transpose(0, 2, 1) @ (by_z[..., None] * rate))
        local += same_source * self._limb_curvature(state, by_rate)
        hessian = np.bincount(self._in_hessian, local.ravel(), self._size**2)
        hessian = hessian.reshape(self._size, -1) + self.prior_hessian

        # Through ln N, whose only curvature is where two year classes join in the plus group.
        numbers, all_z = self._numbers_slopes(state, z)
        half = (second.sum(axis=1) / 2) @ numbers + self._spread(weighted.sum(axis=1))
        half = numbers.reshape(years * ages, -1).T @ half.reshape(years * ages, -1)
        survivors = numbers[:-1, -2:] - all_z[:-1, -2:]
        apart = survivors[:, 0] - survivors[:, 1]
        mixing = by_survivors[:-1, -1] * state.cohorts.plus_group()[0]
        hessian += half + half.T + apart.T @ (mixing[:, None] * apart)
        return gradient, hessian[:-1, :-1]

    def jacobians(self, state: State) -> tuple[Array, Array, Array]:
        """By every parameter: of ln N and of Z (years by ages), and of each source's ln total."""
        _, z, expected = self._local_slopes(state)
        numbers, all_z = self._numbers_slopes(state, z)
        make_up = state.misfit.make_up
        direct = np.einsum("ysa,ysaj->ysj", make_up, expected)
        totals = make_up @ numbers + direct @ np.eye(self._size)[self._places]
        return numbers[..., :-1], all_z[..., :-1], totals[..., :-1]

    def _observe(self, stock: Stock, data: likelihood.Observed) -> None:
        self.stock, self.data = stock, data
        self._last: tuple[Array, State] = (np.empty(0), None)  # type: ignore[assignment]

    def _slot(self, places: Places) -> Places:
        """Constants share one spare slot after the parameters, which is then dropped."""
        return np.where(places < 0, self._size - 1, places)

    def _state_at(self, x: Array) -> State:
        return self._last[1] if np.array_equal(x, self._last[0]) else self.state(x)

    def _backward(self, state: State, by_expected: Array) -> tuple[Array, Array, Array, Array]:
        """The gradient, and the derivatives on the way to it: by log survivors, Z and log rate."""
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
        return gradient[:-1], by_survivors, by_z, by_rate

    def _alive_slope(self, state: State) -> Array:
        """Of ``log_alive`` by F."""
        return np.where(self._averaged, dynamics.averaging_slope(state.z)[:, None], -self._f_before)

    def _limb_slopes(self, state: State) -> Array:
        """Of log selectivity: curves by ``LIMBS`` by ages."""
        unselected = expit(-state.logit)
        slopes = np.empty((len(unselected), len(LIMBS), len(self._ages)))
        slopes[:, ::2], slopes[:, 1::2] = -state.slope * unselected, state.logit * unselected
        return slopes

    def _local_slopes(self, state: State) -> tuple[Array, Array, Array]:
        """By each local parameter: of its source's log rate, of Z and of ``log_expected``."""
        curves, _, ages = state.logit.shape
        parts = np.empty((curves, 1 + len(LIMBS) + ages, ages))
        parts[:, 0], parts[:, 1:-ages], parts[:, -ages:] = 1, self._limb_slopes(state), np.eye(ages)
        rate = parts[self._curve[:, self._source], self._part].transpose(0, 2, 1)
        z = rate * state.f[:, self._source].transpose(0, 2, 1)
        expected = self._alive_slope(state)[..., None] * z[:, None]
        expected[:, self._source, :, np.arange(len(self._source))] += rate.transpose(2, 0, 1)
        return rate, z, expected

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
        return flat.reshape(years, ages, -1)

    def _numbers_slopes(self, state: State, local_z: Array) -> tuple[Array, Array]:
        z = self._spread(local_z)
        numbers = np.zeros_like(z)
        numbers[np.arange(len(z)), 0, self.layout.log_recruits] = 1
        numbers[0, np.arange(1, z.shape[1]), self.layout.log_initial] = 1
        state.cohorts.forward(numbers, z)
        return numbers, z
