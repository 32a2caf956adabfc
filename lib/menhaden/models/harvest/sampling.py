"""The landings, indices and ages that a true stock would give, with the errors that were fitted."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import exprel

from menhaden.models.advice.draws import Draw
from menhaden.models.harvest.truth import TrueStocks
from menhaden.models.numerics.arguments import Array
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.stock import Source, Stock

_STILL_SAMPLED = 3  # years; a series with nothing in the last so many has ended


class Sampling:
    """Observes true stocks that start as ``draws``. ``design`` is the stock, ``continued``."""

    def __init__(self, fit: Fit, draws: Sequence[Draw], years: int, recent_years: int, seed: int):
        self.design, self._seed = continued(fit.stock, years, recent_years), seed
        self._curves = [fit.sources[s.name].selectivity.to_numpy()[-1] for s in fit.stock.indices]
        past = np.stack([draw.past for draw in draws], axis=1)
        self._q, self._today = np.empty((2, len(draws), len(self._curves)))
        for at, index in enumerate(fit.stock.indices):
            self._q[:, at], self._today[:, at] = calibrated(fit, index, past)
        rng, shape = np.random.default_rng([seed, 1]), (len(draws), years)
        self._errors = np.dstack(
            [_errors(fit, s, rng.normal(size=shape)) for s in self.design.sources]
        )

    def sample(self, truth: TrueStocks, rows: range, at: int, *, ages: bool) -> tuple[Array, Array]:
        """Year ``at`` of these futures, by source: its total and, if asked for, its ages."""
        stress, sources, fleets = truth.stress, self.design.sources, len(self.design.fleets)
        f = truth.last_f[:, None]
        rates = [*(f * truth.by_fleet.swapaxes(0, 1) / (1 + stress.unreported)), *self._curves]
        met = [_alive(truth.numbers, f * truth.selectivity, truth.m, s, -1) for s in sources]
        fish = np.stack([each * rate for each, rate in zip(met, rates, strict=True)], axis=1)
        totals = (fish * [source.weight[-1] for source in sources]).sum(axis=-1)
        indices = totals[:, fleets:] * self._q[rows]
        drift = (indices / self._today[rows]) ** -stress.q_power * (1 + stress.q_drift) ** (at + 1)
        totals[:, fleets:] = np.where(
            [s.seen[-1] for s in sources[fleets:]], indices * drift, np.nan
        )
        shares = np.full_like(fish, np.nan)
        for row, place in np.ndindex(totals.shape) if ages else ():
            seed = [self._seed, 2, rows[row], at, place] if stress.noise else None
            shares[row, place] = _aged(sources[place], fish[row, place], seed)
        return totals * np.exp(stress.noise * self._errors[rows, at]), shares


def continued(stock: Stock, years: int, recent_years: int) -> Stock:
    """With more years of today's biology, in which each source is sampled as it last was.

    Their totals and ages only mark where there will be some.
    """

    def longer(item: Any, **rows: Any) -> dict[str, Any]:
        arrays = {each.name: getattr(item, each.name) for each in fields(item)}
        return {
            name: np.concatenate([x, [rows.get(name, x[-recent_years:].mean(axis=0))] * years])
            for name, x in arrays.items()
            if isinstance(x, np.ndarray)
        }

    def source(old: Source) -> Source:
        def last(marks: Any, *names: str) -> dict[str, Any]:
            back = int(marks[-_STILL_SAMPLED:][::-1].argmax())
            return {name: x[-1 - back] for name in names if (x := getattr(old, name)) is not None}

        ages = last(old.sample_size > 0, "sample_size", "shares", "oldest")
        return replace(old, **longer(old, **last(old.seen, "total", "sd"), **ages), ahead=None)

    span = pd.RangeIndex(stock.years[0], stock.years[-1] + years + 1, name="year")
    return replace(stock, years=span, **longer(stock)).with_sources([*map(source, stock.sources)])


def _alive(numbers: Array, f: Array, m: Array, source: Source, year: Any = ...) -> Array:
    """The fish that a source meets: those of its day, or else the year's mean."""
    if source.timing is None:
        return np.asarray(numbers * exprel(-f - m))
    timing = source.timing[year]
    return np.asarray(numbers * np.exp(-timing[..., 0] * f - timing[..., 1] * m))


def since_q_changed(stock: Stock, index: Source) -> np.typing.NDArray[np.bool_]:
    """Marks the years with values that share the index's latest catchability."""
    blocks = np.searchsorted(sorted(index.q_blocks), stock.years, "right")
    return np.asarray((index.total >= 0) & (blocks == blocks[index.seen][-1]))


def calibrated(fit: Fit, index: Source, past: Array) -> tuple[Array, Array]:
    """From each draw's ``past``: the q that best fits the index, and its last true value."""
    stock, rows = fit.stock, since_q_changed(fit.stock, index) & index.seen
    counted = fit.sources[index.name].selectivity.to_numpy()[-1] * index.weight
    fitted = _alive(fit.arrays[0], fit.arrays[1].sum(axis=1), stock.m, index)
    q = fit.predicted[index.name].to_numpy() / (fitted * counted).sum(axis=-1)
    expected = q * (_alive(past[0], past[1], past[2], index) * counted).sum(axis=-1)
    gaps = np.log(index.total[rows] / expected[:, rows])
    times = np.exp(np.average(gaps, axis=1, weights=index.sd[rows] ** -2))
    return q[-1] * times, expected[:, -1] * times


def _errors(fit: Fit, source: Source, normal: Array) -> Array:
    """Of the log of a total, from standard normal ones as futures by years. They are as large as
    its residuals, and an index's run on from year to year as much."""
    found, errors = fit.sources[source.name], normal.copy()
    residuals = found.log_residuals.reindex(fit.stock.years)
    rho = (residuals * residuals.shift()).sum() / max((residuals**2).sum(), 1e-300)
    rho = max(rho, 0) if source.survey else 0
    for at in range(1, errors.shape[1]):
        errors[:, at] = rho * errors[:, at - 1] + np.sqrt(1 - rho**2) * normal[:, at]
    return np.asarray(errors * source.sd[-1] * max(found.scatter, 1))


def _aged(source: Source, fish: Array, seed: Sequence[int] | None) -> Array:
    """A Dirichlet-multinomial (or multinomial) sample's shares; the exact ones with no ``seed``."""
    size, read = source.sample_size[-1], ~np.isnan(source.shares[-1])
    if not (size and fish[read].any()):
        return np.full_like(fish, np.nan)
    shares = source.pooled(np.array([fish * read]))[-1] / fish[read].sum()
    if seed is not None:
        rng, count = np.random.default_rng(seed), max(round(size), 1)
        if source.theta:
            shares[shares > 0] = rng.dirichlet(source.theta * size * shares[shares > 0])
        shares = rng.multinomial(count, shares / (shares.sum() + 1e-12)) / count
    return np.where(read, shares, np.nan)
