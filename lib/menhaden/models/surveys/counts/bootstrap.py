"""Resample tows within each year, refit, and summarise the replicate indices."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.parallel import cores
from menhaden.models.result import Check, Result
from menhaden.models.surveys.counts.design import Positions
from menhaden.models.surveys.counts.diagnostics import highest_unseen, log_error
from menhaden.models.surveys.counts.family import Estimate, Family, Refit

MOST_FAILED = 0.05
MOST_AFFECTED = 0.25
# Starting workers costs a second or two, which fewer tows x replicates than this do not repay.
WORTH_SHARING = 3_000_000
_OUTCOMES = ["failed", "lost a level", "empty year", "degenerate"]


@dataclass(frozen=True, eq=False)
class Bootstrap(Result):
    """The index with its uncertainty.

    ``table``: by year, ``index`` (of the original fit), ``se``, ``cv`` (se / index), and the
    lognormal interval ``lower`` to ``upper`` at ``level``. The CV is the larger of the replicates'
    and the model's own. A year with no positive tow has an index of 0, no CV (NaN), and as its
    ``upper`` the highest index that could have gone unseen.
    ``replicates``: the index of each successful replicate (rows) by year (columns).
    ``n`` replicates were drawn, and ``failed`` of them did not converge and are left out.
    Of those kept, ``lost_level`` drew no tow from some factor level, ``empty_year`` drew no
    positive tow in a year that has one, and ``degenerate`` had a zero part at a limit.
    """

    table: pd.DataFrame
    replicates: pd.DataFrame
    level: float
    n: int
    failed: int
    lost_level: int
    empty_year: int
    degenerate: int
    checks: tuple[Check, ...]

    @property
    def index(self) -> pd.Series:
        """The index of the original fit."""
        return self.table["index"]

    @property
    def cv(self) -> pd.Series:
        """Each year's coefficient of variation."""
        return self.table["cv"]

    @property
    def lower(self) -> pd.Series:
        """The lower end of each year's interval."""
        return self.table["lower"]

    @property
    def upper(self) -> pd.Series:
        """The upper end of each year's interval."""
        return self.table["upper"]

    def summary(self) -> pd.DataFrame:
        """The index, its CV and its interval, by year."""
        return self.table


class Resampler:
    """Draws each year's tows with replacement. A replicate's draw depends only on its number."""

    def __init__(self, year: Positions, seed: int) -> None:
        sizes = np.bincount(year)
        self._first, self._size, self._seed = (sizes.cumsum() - sizes)[year], sizes[year], seed

    def weight(self, replicate: int) -> Array:
        """The number of times that each tow is drawn."""
        uniform = np.random.default_rng([self._seed, replicate]).random(len(self._size))
        drawn = self._first + (uniform * self._size).astype(np.intp)
        return np.bincount(drawn, minlength=len(drawn)).astype(float)


def run_bootstrap(
    family: Family, estimate: Estimate, n: int, seed: int, jobs: int | None, level: float
) -> Bootstrap:
    """Refit ``n`` resamples on up to ``jobs`` cores."""
    _check_arguments(n, seed, jobs, level)
    workers = min(cores(jobs), n)
    if n * len(family.positive) < WORTH_SHARING:
        workers = 1
    refit = family.refitter(estimate)
    batches = Parallel(workers, max_nbytes=None)(
        delayed(_replicates)(family, estimate, refit, seed, numbers)
        for numbers in np.array_split(np.arange(n), workers)
    )
    indices, outcomes = (np.vstack(arrays) for arrays in zip(*batches, strict=True))
    years = family.survey.years
    replicates = pd.DataFrame(indices, columns=years).rename_axis("replicate")[~outcomes[:, 0]]
    table = _table(family, estimate, replicates, level)
    failed, lost, empty, degenerate = map(int, outcomes.sum(axis=0))
    checks = _checks(n, failed, lost, degenerate, replicates)
    return Bootstrap(table, replicates, level, n, failed, lost, empty, degenerate, checks)


def _check_arguments(n: int, seed: int, jobs: int | None, level: float) -> None:
    for name, value, least in (("n", n, 2), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise ModelError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if jobs is not None and (not isinstance(jobs, int | np.integer) or jobs == 0):
        raise ModelError(f"jobs must be a number of cores, or -1 for all of them, not {jobs!r}.")
    if not 0 < level < 1:
        raise ModelError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")


def _replicates(
    family: Family, estimate: Estimate, refit: Refit, seed: int, numbers: Positions
) -> tuple[Array, Array]:
    survey = family.survey
    resampler = Resampler(survey.year, seed)
    factors = [pd.factorize(survey.tows[name])[0][survey.order] for name in survey.levels]
    indices = np.full((len(numbers), len(survey.years)), np.nan)
    outcomes = np.zeros((len(numbers), len(_OUTCOMES)), dtype=bool)
    # One thread, so that sums are taken in the same order however many workers there are.
    with threadpool_limits(1), np.errstate(all="ignore"):
        for row, number in enumerate(numbers):
            weight = resampler.weight(number)
            lost = not all(np.bincount(codes, weight).all() for codes in factors)
            # Only a warm start can carry over the effect of a level that was not drawn.
            fit = _attempt([refit] if lost else [refit, family.fit], weight, family)
            if fit is None or not np.isfinite(index := family.index(fit)).all():
                outcomes[row, 0] = True
                continue
            indices[row] = index
            outcomes[row, 1:] = (
                lost,
                (fit.caught != estimate.caught).any(),
                family.degeneracy(fit) is not None,
            )
    return indices, outcomes


def _attempt(fitters: list[Refit], weight: Array, family: Family) -> Estimate | None:
    """The first fit that converges, or None."""
    if weight.dot(family.positive):
        for fitter in fitters:
            if (fit := fitter(weight)).converged:
                return fit
    return None


def _table(
    family: Family, estimate: Estimate, replicates: pd.DataFrame, level: float
) -> pd.DataFrame:
    """A few tows resample to nearly themselves, so the model's own error is a floor."""
    index = pd.Series(family.index(estimate), family.survey.years)
    with np.errstate(over="ignore"):
        modelled = np.sqrt(np.expm1(log_error(family.index, estimate) ** 2))
        cv = np.fmax(replicates.std() / index, modelled).where(index > 0)
        reach = np.exp(ndtri((1 + level) / 2) * np.sqrt(np.log1p(cv**2))).mask(index == 0, 1.0)
    upper = index * reach
    for year in np.flatnonzero(~estimate.caught):
        upper.iloc[year] = highest_unseen(family, estimate, int(year), (1 - level) / 2)
    return pd.DataFrame(
        {"index": index, "se": cv * index, "cv": cv, "lower": index / reach, "upper": upper}
    )


def _checks(
    n: int, failed: int, lost: int, degenerate: int, replicates: pd.DataFrame
) -> tuple[Check, ...]:
    low, high = replicates.quantile(0.025), replicates.quantile(0.975)
    with np.errstate(over="ignore"):
        wild = replicates.columns[replicates.std() > high - low + 1e-9 * high]
    return (
        Check(
            "The bootstrap replicates converged",
            failed <= MOST_FAILED * n,
            f"{failed:,} of {n:,} replicates failed, and are left out.",
            action="Use fewer terms or a simpler family: the interval may be too narrow.",
            id="replicates_converge",
        ),
        Check(
            "Resamples keep every factor level",
            lost <= MOST_FAILED * n,
            f"{lost:,} of {n:,} replicates drew no tow from some level, "
            "and kept that level's effect from the original fit.",
            action="Merge or drop the levels that have only a few tows.",
            id="resample_levels",
        ),
        Check(
            "Resamples keep a finite zero part",
            degenerate <= MOST_AFFECTED * n,
            f"The zero part vanished or separated in {degenerate:,} of {n:,} replicates.",
            action="Simplify the zero part, or use the negative binomial.",
            id="resample_zero_part",
        ),
        Check(
            "No CV rests on a few extreme replicates",
            wild.empty,
            f"The replicates' standard deviation exceeds the range of their middle 95% in "
            f"{len(wild)} of {replicates.shape[1]} years, from {len(replicates):,} replicates.",
            "The CV and interval are too wide there.",
            action="Use fewer terms or cap outlying tows.",
            id="cv_stable",
        ),
    )
