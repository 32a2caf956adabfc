"""Sum the tows' derivatives into the gradient and information of the parameters.

Tows are sorted by year, so a year effect's entries are sums over a run of tows. Tows are taken
in blocks that fit the processor's cache, so working memory does not grow with the survey.
"""

from collections.abc import Callable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import RIDGE, Minimum, minimise
from menhaden.models.surveys.counts.design import Part, Positions
from menhaden.models.surveys.counts.likelihoods import Derivatives, gamma_terms

TOLERANCE = 1e-7  # of the log-likelihood: what a further step could still gain
BLOCK = 8192
_MOST_KEPT = 12_000_000  # values; blocks beyond these are made afresh for each evaluation
# Beyond this ln(theta) the distribution is Poisson in all but name, and rounding error takes over.
LARGEST_LOG_THETA = 12.0


class Slope(NamedTuple):
    """A log-likelihood, its gradient, and the upper triangle of its information."""

    loglik: float
    gradient: Array
    information: Array


class _Negated:
    """A log-likelihood as a function to minimise, without bounds."""

    lower, upper = np.array(-np.inf), np.array(np.inf)

    def __init__(self, objective: Callable[[Array], Slope]) -> None:
        self._objective = objective

    def value(self, x: Array) -> float:
        self._last = self._objective(x)
        return -self._last.loglik

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        return -self._last.gradient, self._last.information


def maximise(
    objective: Callable[[Array], Slope], start: Array, tolerance: float = TOLERANCE
) -> tuple[float, Minimum]:
    """The log-likelihood at the optimum nearest to ``start``, and the search that found it."""
    found = minimise(_Negated(objective), start, tolerance=tolerance)
    return -found.value if np.isfinite(found.value) else -np.inf, found


def covariance(information: Array) -> Array:
    """The inverse of the information; huge along any direction that the tows do not determine."""
    values, vectors = np.linalg.eigh(np.nan_to_num(information), UPLO="U")
    return np.asarray((vectors / np.maximum(values, RIDGE)) @ vectors.T)


def poisson_wall(log_theta: float) -> tuple[float, float, float]:
    """A penalty that keeps theta finite in the search, with its first two derivatives."""
    excess = max(log_theta - LARGEST_LOG_THETA, 0.0)
    return excess**3 / 6, excess**2 / 2, excess


class Layout:
    """Where each parameter sits: year effects by part, slopes by part, then any ln(spread)."""

    def __init__(self, parts: Sequence[Part], years: int, *, spread: bool) -> None:
        self.spread = spread
        edges = np.cumsum([0, *(years * p.by_year for p in parts), *(len(p.x) for p in parts)])
        spans = [slice(int(a), int(b)) for a, b in pairwise(edges)]
        self.years, self.slopes = spans[: len(parts)], spans[len(parts) :]
        self.by_year = [part.by_year for part in parts]
        self.first_slope, self.size = self.slopes[0].start, int(edges[-1]) + spread
        self.rows = [
            slice(s.start - self.first_slope, s.stop - self.first_slope) for s in self.slopes
        ]
        self.owner = np.repeat(np.arange(len(parts) + 1), [*(len(p.x) for p in parts), int(spread)])
        self.columns = [part.x for part in parts]

    def of(self, part: int) -> Positions:
        """The positions of one part's year effects and slopes."""
        return np.asarray(np.r_[self.years[part], self.slopes[part]])


class Tows(NamedTuple):
    """What a likelihood reads, for every tow of the survey."""

    response: Array
    year: Positions
    offset: Array | None


class _Block(NamedTuple):
    response: Array
    weight: Array
    offset: Array | None
    x: Array
    year: Positions
    years: Positions
    starts: Positions


class Objective:
    """The log-likelihood of the tows with a ``weight`` above zero, as a function of parameters.

    The offset belongs to the first part. Only the upper triangle of the information is right.
    """

    def __init__(
        self, likelihood: Callable[..., Derivatives], layout: Layout, tows: Tows, weight: Array
    ) -> None:
        self._likelihood, self._layout = likelihood, layout
        rows = (weight > 0).nonzero()[0]
        runs = [rows[start : start + BLOCK] for start in range(0, len(rows), BLOCK)]
        kept = _MOST_KEPT // (BLOCK * max(len(layout.owner), 1)) + 1
        self._kept = [self._block(tows, weight, run) for run in runs[:kept]]
        self._rest, self._tows, self._weight = runs[kept:], tows, weight
        if layout.spread:
            caught = rows[tows.response[rows] > 0]
            self._counts = np.unique(tows.response[caught])
            which = self._counts.searchsorted(tows.response[caught])
            self._tally = np.bincount(which, weight[caught])

    def _block(self, tows: Tows, weight: Array, rows: Positions) -> _Block:
        x = np.ones((len(self._layout.owner), len(rows)))
        for columns, span in zip(self._layout.columns, self._layout.rows, strict=True):
            columns.take(rows, x[span])
        year = tows.year[rows]
        years = np.bincount(year).nonzero()[0]
        offset = None if tows.offset is None else tows.offset[rows]
        return _Block(
            tows.response[rows], weight[rows], offset, x, year, years, year.searchsorted(years)
        )

    def __call__(self, parameters: Array) -> Slope:
        size = self._layout.size
        gradient, information = np.zeros(size), np.zeros((size, size))
        rest = (self._block(self._tows, self._weight, run) for run in self._rest)
        blocks = chain(self._kept, rest)
        loglik = sum(self._add(block, parameters, gradient, information) for block in blocks)
        if self._layout.spread:
            value, score, curvature = gamma_terms(self._counts, parameters[-1])
            penalty, push, stiffness = poisson_wall(parameters[-1])
            loglik += float(value @ self._tally) - penalty
            gradient[-1] += score @ self._tally - push
            information[-1, -1] += curvature @ self._tally + stiffness
        return Slope(float(loglik), gradient, information)

    def _predictors(self, block: _Block, parameters: Array) -> list[Array]:
        layout, predictors = self._layout, []
        for part, rows in enumerate(layout.rows):
            predictor = parameters[layout.slopes[part]].dot(block.x[rows])
            if layout.by_year[part]:
                predictor += parameters[layout.years[part]][block.year]
            predictors.append(predictor)
        if block.offset is not None:
            predictors[0] += block.offset
        return [*predictors, parameters[-1]] if layout.spread else predictors

    def _add(self, block: _Block, parameters: Array, gradient: Array, information: Array) -> float:
        layout, first = self._layout, self._layout.first_slope
        loglik, score, curvature = self._likelihood(
            block.response, *self._predictors(block, parameters)
        )
        score *= block.weight
        curvature *= block.weight
        for part, rows in enumerate(layout.rows):
            if part and layout.by_year[part]:
                curvature[part, 0] = curvature[0, part]
            needed = 0 if layout.by_year[part] else rows.start  # for the upper triangle
            weighted = curvature[part].take(layout.owner[needed:], axis=0)
            weighted *= block.x[needed:]
            gradient[layout.slopes[part]] += block.x[rows].dot(score[part])
            information[layout.slopes[part], first + needed :] += block.x[rows].dot(weighted.T)
            if not layout.by_year[part]:
                continue
            years = block.years + layout.years[part].start
            gradient[years] += np.add.reduceat(score[part], block.starts)
            information[years, first:] += np.add.reduceat(weighted, block.starts, axis=1).T
            for other in range(part + 1):
                sums = np.add.reduceat(curvature[other, part], block.starts)
                information[block.years + layout.years[other].start, years] += sums
        if layout.spread:
            gradient[-1] += score[-1].sum()
            information[-1, -1] += curvature[-1, -1].sum()
        return float(loglik.dot(block.weight))
