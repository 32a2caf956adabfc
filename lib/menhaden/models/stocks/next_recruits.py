"""The recruits of the year after the last catch, where a survey has already seen them."""

import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.stocks.stock import Source, Stock

_FEWEST_YEARS = 5


def next_recruits(stock: Stock, recruits: Array, error: float = 0.0) -> float:
    """From each index's fish of the first age, scaled by its past against ``recruits``; or NaN.

    The indices and the mean of the recruits are weighted by their precisions, on the log scale
    (after Shepherd 1997). ``error`` is in standard errors of the result, for one draw.
    """
    if not any(index.ahead for index in stock.indices):
        return np.nan
    logs = np.log(recruits)
    estimates, variances = [logs.mean()], [stock.recruitment_sd**2]
    for index in stock.indices:
        if index.ahead is None:
            continue
        (past, noise), ([now], [own]) = _young(index), _young(index.ahead)
        used = np.isfinite(past) & (stock.years >= _steady_from(stock, index))
        if used.sum() >= _FEWEST_YEARS and np.isfinite(now):
            gaps, weights = (past - logs)[used], 1 / noise[used]
            log_q = np.average(gaps, weights=weights)
            excess = max(weights @ (gaps - log_q) ** 2 / (used.sum() - 1), 1)
            estimates.append(now - log_q)
            variances.append(excess * (own + 1 / weights.sum()))
    if len(estimates) == 1:
        return np.nan
    mean, precision = np.average(estimates, weights=1 / np.array(variances), returned=True)
    return float(np.exp(mean + error / np.sqrt(precision)))


def _young(index: Source) -> tuple[Array, Array]:
    """By year, the log of the index's fish of the first age and its variance; NaN if unseen."""
    total = np.where(index.seen & (index.weight[:, 0] > 0), index.total, np.nan)
    if not index.weight[:, 1:].any():
        return np.log(total / index.weight[:, 0]), index.sd**2
    size = np.where(index.sample_size > 0, index.effective_size, np.nan)
    caught = index.shares[:, 0] * size + 0.5  # Half a fish gives an empty sample a logarithm.
    fish = total / np.where(size > 0, np.nansum(index.shares * index.weight, axis=1), np.nan)
    return np.log(fish * caught / size), index.sd**2 + np.maximum(1 / caught - 1 / size, 0)


def _steady_from(stock: Stock, index: Source) -> int:
    """The start of the catchability and selectivity that hold in the year after the last."""
    own = index.selectivity
    curves = next((s.selectivity for s in stock.fleets if s.name == own), own)
    blocks = [] if isinstance(curves, str) else [y for curve in curves for y in curve.blocks]
    return max((y for y in (*index.q_blocks, *blocks) if y <= stock.years[-1] + 1), default=0)
