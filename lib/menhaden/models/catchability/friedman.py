"""Rank tests for randomized blocks: Friedman's, and Skillings and Mack's for blocks with gaps.

Values are ranked within each block. With k values in a block, a value of rank r scores

    sqrt(12 / (k + 1)) (r - (k + 1) / 2)

and the statistic is A' V⁻ A, where A sums the scores by treatment and V is its covariance when
each block is shuffled. V allows for ties. With no gaps this is Friedman's tie-corrected statistic.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from math import factorial, prod

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import LEAST_P, Check, Result

_MOST_ENUMERATED = 50_000
_FEWEST_FOR_CHI_SQUARE = 30  # values in the table


@dataclass(frozen=True, eq=False)
class RankTest(Result):
    """A test that the treatments do not differ. ``ranks`` holds the blocks that it used."""

    statistic: float
    df: int
    pvalue: float
    ranks: pd.DataFrame
    checks: tuple[Check, ...]

    def permutation_pvalue(self, n: int = 9999, *, seed: int = 0) -> float:
        """The p-value without the chi-square approximation.

        It is exact where the table has at most 50,000 arrangements. Otherwise it comes from ``n``
        shuffles within blocks, and is never below 1 / (n + 1).
        """
        if n < 1:
            raise ModelError(f"n must be 1 or more, but is {n}.")
        scores = _scores(self.ranks.to_numpy())
        inverse = _inverse_covariance(scores)[0]
        sums = _every_sum(scores)
        observed = int(sums is None)  # A sample of the arrangements must count the one seen.
        if sums is None:
            sums = _shuffled_sums(scores, n, np.random.default_rng(seed))
        as_large = ((sums @ inverse) * sums).sum(axis=1) >= self.statistic - 1e-9
        return float((as_large.sum() + observed) / (len(sums) + observed))

    def summary(self) -> pd.DataFrame:
        """The statistic, its p-value and the size of the table."""
        values = [self.statistic, self.df, self.pvalue, *self.ranks.shape]
        return pd.DataFrame({"Value": values}, ["Chi-square", "d.f.", "p", "Blocks", "Treatments"])


@dataclass(frozen=True, eq=False)
class Friedman(RankTest):
    """Friedman's test, with Nemenyi's comparisons of every pair of treatments."""

    @property
    def rank_sums(self) -> pd.Series:
        """Each treatment's sum of ranks, smallest first."""
        return self.ranks.sum().sort_values(kind="stable")

    def pairwise(self) -> pd.DataFrame:
        """The p-value of each pair's difference in rank sums, allowing for all the other pairs."""
        sums = self.ranks.sum().to_numpy()
        gaps, where = np.unique(np.abs(sums[:, None] - sums).ravel(), return_inverse=True)
        p = stats.studentized_range.sf(gaps / self._spread, len(sums), np.inf)
        # The integral is lost in rounding far out, where Bonferroni's upper bound is nearly exact.
        bound = len(sums) * (len(sums) - 1) * stats.norm.sf(gaps / self._spread / np.sqrt(2))
        p = np.where(bound < 1e-10, bound.clip(min=LEAST_P), p)
        return pd.DataFrame(p[where].reshape(len(sums), -1), self.ranks.columns, self.ranks.columns)

    def critical_difference(self, alpha: float = 0.05) -> float:
        """The gap between two rank sums beyond which they differ at level ``alpha``."""
        if not 0 < alpha < 1:
            raise ModelError(f"alpha must be between 0 and 1, but is {alpha:g}.")
        return _critical_range(alpha, self.ranks.shape[1]) * self._spread

    def groups(self, alpha: float = 0.05) -> list[list[Hashable]]:
        """The longest runs of treatments, in order of rank sum, within which no pair differs."""
        sums = self.rank_sums
        ends = sums.searchsorted(sums + self.critical_difference(alpha), side="right")
        starts = np.flatnonzero(np.diff(ends, prepend=0))
        return [list(sums.index[start : ends[start]]) for start in starts]

    @property
    def _spread(self) -> float:
        blocks, k = self.ranks.shape
        return float(np.sqrt(blocks * k * (k + 1) / 12))


def friedman(table: pd.DataFrame | ArrayLike) -> Friedman:
    """Friedman's test that the columns do not differ, corrected for ties. Rows are blocks.

    A block with a missing value is left out, and a check says so; ``skillings_mack`` keeps it.
    Validated against SciPy, and the base-running and diuretics cases of Hollander and Wolfe and of
    Sachs.
    """
    frame = _frame(table)
    complete = frame.notna().all(axis="columns")
    if complete.sum() < 2:
        raise ModelError(
            f"table needs two or more rows with no missing value, but has {complete.sum()}. "
            "For a table with gaps, use skillings_mack."
        )
    dropped = ", ".join(map(str, frame.index[~complete]))
    whole = Check(
        "Every block is complete",
        complete.all(),
        f"Left out for a missing value: {dropped or 'none'}.",
        action="Use skillings_mack, which keeps incomplete blocks.",
        id="complete_blocks",
    )
    ranks = frame[complete].rank(axis="columns")
    return Friedman(*_test(ranks), ranks, (whole, _large_enough(ranks)))


def skillings_mack(table: pd.DataFrame | ArrayLike) -> RankTest:
    """The Skillings-Mack test: Friedman's, for blocks with values missing at random.

    A block with fewer than two values has no ranks to give, and is left out.
    """
    frame = _frame(table)
    ranks = frame[frame.count(axis="columns") > 1].dropna(axis="columns", how="all")
    if len(ranks) < 2:
        raise ModelError(f"table needs two or more rows with two values, but has {len(ranks)}.")
    ranks = ranks.rank(axis="columns")
    statistic, df, pvalue = _test(ranks)
    linked = Check(
        "Every treatment is linked to the others",
        df == frame.shape[1] - 1,
        f"The blocks allow {df} of {frame.shape[1] - 1} independent comparisons.",
        "The test says nothing of treatments that share no block. Test each group alone.",
        id="linked_treatments",
    )
    return RankTest(statistic, df, pvalue, ranks, (linked, _large_enough(ranks)))


def friedman_statistics(tables: Array) -> Array:
    """Friedman's statistic for a stack of complete tables, each blocks by treatments."""
    k = tables.shape[-1]
    centred = stats.rankdata(tables, axis=-1) - (k + 1) / 2
    between = (centred.sum(axis=-2) ** 2).sum(axis=-1)
    total = (centred**2).sum(axis=(-2, -1))
    return np.asarray((k - 1) * between / np.where(total > 0, total, 1))


def chi_square_pvalue(statistic: float, df: float) -> float:
    """The chance of a chi-square at least this large. 1e-300 is an upper bound, never zero."""
    return max(float(stats.chi2.sf(statistic, df)), LEAST_P)


def _frame(table: pd.DataFrame | ArrayLike) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(table).astype(float)
    except (TypeError, ValueError):
        raise ModelError(
            "table must hold only numbers, in rows (blocks) and columns (treatments). "
            "Put the blocks' labels in its index."
        ) from None
    if frame.shape[1] < 2:
        raise ModelError(f"table needs two or more columns, but has {frame.shape[1]}.")
    if np.isinf(frame.to_numpy()).any():
        raise ModelError("table holds an infinite value. Write a missing value as NaN.")
    return frame


def _test(ranks: pd.DataFrame) -> tuple[float, int, float]:
    scores = _scores(ranks.to_numpy())
    inverse, df = _inverse_covariance(scores)
    if df == 0:
        raise ModelError("The values are tied within every block, so there is nothing to rank.")
    sums = np.nansum(scores, axis=0)
    statistic = max(float(sums @ inverse @ sums), 0.0)
    return statistic, df, chi_square_pvalue(statistic, df)


def _scores(ranks: Array) -> Array:
    k = np.isfinite(ranks).sum(axis=1, keepdims=True)
    return np.asarray(np.sqrt(12 / (k + 1)) * (ranks - (k + 1) / 2))


def _inverse_covariance(scores: Array) -> tuple[Array, int]:
    """The generalized inverse of V, and its rank."""
    present = np.isfinite(scores).astype(float)
    k = present.sum(axis=1)
    weighted = present * (np.nansum(scores**2, axis=1) / (k * (k - 1)))[:, None]
    covariance = np.diag(k @ weighted) - weighted.T @ present
    values, vectors = np.linalg.eigh(covariance)
    kept = values > 1e-10 * values.max()
    return (vectors[:, kept] / values[kept]) @ vectors[:, kept].T, int(kept.sum())


def _every_sum(scores: Array) -> Array | None:
    """A under every arrangement of the blocks, or None if there are too many."""
    present = np.isfinite(scores)
    if prod(factorial(k) for k in present.sum(axis=1)) > _MOST_ENUMERATED:
        return None
    sums = np.zeros((1, scores.shape[1]))
    for block, here in zip(scores, present, strict=True):
        orders = np.zeros((factorial(here.sum()), len(block)))
        orders[:, here] = list(permutations(block[here]))
        sums = (sums[:, None] + orders).reshape(-1, len(block))
    return sums


def _shuffled_sums(scores: Array, n: int, rng: np.random.Generator) -> Array:
    sums = np.zeros((n, scores.shape[1]))
    for block in scores:
        here = np.isfinite(block)
        sums[:, here] += rng.permuted(np.tile(block[here], (n, 1)), axis=1)
    return sums


@cache
def _critical_range(alpha: float, k: int) -> float:
    return float(stats.studentized_range.isf(alpha, k, np.inf))


def _large_enough(ranks: pd.DataFrame) -> Check:
    values = int(ranks.count().sum())
    return Check(
        "The table is large enough for the chi-square approximation",
        values >= _FEWEST_FOR_CHI_SQUARE,
        f"It has {values} values, against a rule of thumb of {_FEWEST_FOR_CHI_SQUARE}.",
        action="Use the permutation p-value.",
        id="chi_square_size",
    )
