"""What a stock's data say of it before any model is fitted, and the prior on its size."""

import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.stocks.stock import Source, Stock

SCALE_SD = 0.5  # of ln mean recruits, past the most that ``least_exploitation`` allows
_FEWEST_FISH = 3  # of one age in a sample, on average, for it to tell a year class's size


def mean_shares(source: Source) -> Array:
    """Of each age, over a source's samples."""
    shares = np.nan_to_num(source.shares[source.sample_size > 0])
    return np.asarray(shares.mean(axis=0) if len(shares) else 0.6 ** np.arange(shares.shape[1]))


def rough_catch(fleet: Source) -> Array:
    """Catch at age from the landings, with the mean ages where a year has no sample."""
    sampled = (fleet.sample_size > 0)[:, None]
    shares = np.where(sampled, np.nan_to_num(fleet.shares), mean_shares(fleet))
    known, years = np.flatnonzero(fleet.seen), np.arange(len(shares))
    total = np.interp(years, known, fleet.total[known]) * fleet.fished
    return np.asarray(shares * (total / (shares * fleet.weight).sum(axis=1))[:, None])


def fewest_recruits(stock: Stock) -> float:
    """The recruits a year that would just supply the catch, after natural deaths.

    Over the true recruits, it is the stock's exploitation: 1 - exp(-F summed over a fish's life).
    """
    catch = np.nanmean(np.sum([rough_catch(fleet) for fleet in stock.fleets], axis=0), axis=0)
    m = stock.m.mean(axis=0)
    return float(catch @ np.exp(np.cumsum(m) - m / 2))


def most_log_recruits(stock: Stock) -> float:
    """The ln mean recruits past which a half-normal prior of ``SCALE_SD`` starts to pull.

    A catch leaves no mark on a vast stock, so the likelihood levels off as the stock grows, and
    every greater size fits alike. With no such prior, the estimate can run away.
    """
    least = stock.least_exploitation
    return float(np.log(fewest_recruits(stock) / least)) if least else np.inf


def unseen_classes(stock: Stock) -> int:
    """How many of the last year classes no sample has seen.

    One is seen in the ages of a source that often catches its age, or by an index of few ages.
    """
    born = np.subtract(*np.indices(stock.m.shape))
    seen = np.zeros(stock.m.shape, dtype=bool)
    for source in stock.sources:
        seen |= source.sample_size[:, None] * mean_shares(source) >= _FEWEST_FISH
    for index in stock.indices:
        counted = index.weight > 0
        seen |= counted & (np.isfinite(index.total) & (counted.sum(axis=1) <= 2))[:, None]
    return min(len(stock.years) - 1 - int(born[seen].max(initial=0)), len(stock.ages) - 1)
