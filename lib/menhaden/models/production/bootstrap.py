"""Bias-corrected intervals for a production fit, from refits to resampled residuals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.production.problem import Problem
from menhaden.models.result import Check, Result

_TOLERANCE = 1e-8  # leaves each replicate within about 0.001 standard errors of its optimum
_BATCH = 1000  # replicates fitted side by side, which caps the memory used


@dataclass(frozen=True, eq=False)
class ProductionBootstrap(Result):
    """What the replicates say of a fit.

    Attributes:
        intervals: ``estimate``, ``lower`` and ``upper`` for each of the fit's ``estimates``.
        f_ratio: The same three columns for F/FMSY in each year.
        b_ratio: The same for B/BMSY at the start of each year, and of the year after the last.
        replicates: The estimates from each replicate that converged.
        failed: Replicates that did not converge, and are left out.
        on_bound: Replicates that ended on a bound. They are kept, since leaving out the most
            extreme would narrow the intervals.
    """

    level: float
    intervals: pd.DataFrame
    f_ratio: pd.DataFrame
    b_ratio: pd.DataFrame
    replicates: pd.DataFrame
    failed: int
    on_bound: int
    checks: tuple[Check, ...]

    @property
    def n(self) -> int:
        """The replicates that were tried."""
        return len(self.replicates) + self.failed

    @property
    def chance_overfishing(self) -> float:
        """The chance that F was above FMSY in the last year."""
        return 1 - self._chance_below("f_ratio", 1.0)

    def chance_biomass_below(self, share_of_bmsy: float = 1.0) -> float:
        """The chance that biomass ended the last year below this share of BMSY."""
        return self._chance_below("b_ratio", share_of_bmsy)

    @property
    def ratios(self) -> pd.DataFrame:
        """F/FMSY and start-of-year B/BMSY by year, each with the ends of its interval."""
        parts = [
            frame.set_axis([name, f"{name}, lower", f"{name}, upper"], axis="columns")
            for name, frame in (("F/FMSY", self.f_ratio), ("B/BMSY", self.b_ratio))
        ]
        return pd.concat(parts, axis="columns")

    def summary(self) -> pd.DataFrame:
        """Each estimate with its interval."""
        return self.intervals

    def _chance_below(self, name: str, limit: float) -> float:
        """With the intervals' own correction, so that a chance never contradicts an interval."""
        draws = self.replicates[[name]].to_numpy()
        if not len(draws):
            return float("nan")
        bias = _bias(draws, self.intervals.loc[[name], "estimate"].to_numpy())[0]
        return float(ndtr(ndtri((draws <= limit).mean()) - 2 * bias))


def estimates_of(problem: Problem, point: Array, log_index: Array) -> pd.DataFrame:
    """Every reported quantity, with a row for each point."""
    msy, k, first = np.exp(point[:3])
    q = np.exp(problem.log_q(log_index, problem.log_biomass(point, problem.years(point))))
    fmsy = 2 * msy / k
    return pd.DataFrame(
        {
            "msy": msy,
            "k": k,
            "bmsy": k / 2,
            "fmsy": fmsy,
            "r": 2 * fmsy,
            "q": q,
            "b1_over_k": first,
            "effort_msy": fmsy / q,
            "effort_01": 0.9 * fmsy / q,
        }
        | problem.quantities(point)
    )


def resample(problem: Problem, point: Array, n: int, seed: int) -> Array:
    """Log indices (index years by replicates): the fit, plus its residuals drawn at random.

    Residuals are centred, and widened to make up for the parameters fitted to them.
    """
    observed = problem.log_index[:, None]
    biomass = problem.log_biomass(point, problem.years(point))
    fitted = biomass[problem.seen] + problem.log_q(observed, biomass)
    residuals = (observed - fitted)[:, 0]
    pool = (residuals - residuals.mean()) * np.sqrt(len(residuals) / problem.degrees_of_freedom)
    return np.asarray(fitted + np.random.default_rng(seed).choice(pool, (n, len(pool))).T)


def run_bootstrap(
    problem: Problem, point: Array, years: pd.Index, n: int, seed: int, level: float
) -> ProductionBootstrap:
    """Refit ``n`` resampled indices, each starting from the best fit."""
    if not isinstance(n, int | np.integer) or not 2 <= n <= 100_000:
        raise ModelError(f"n must be a whole number of replicates from 2 to 100,000, not {n!r}.")
    if not 0 < level < 1:
        raise ModelError(f"level must be between 0 and 1, such as 0.8, not {level!r}.")
    indices = resample(problem, point, n, seed)
    solved = [
        problem.solve(np.tile(point, batch.shape[1]), _TOLERANCE, log_indices=batch)
        for batch in np.split(indices, range(_BATCH, n, _BATCH), axis=1)
    ]
    kept = np.flatnonzero(np.concatenate([batch.converged for batch in solved]))
    points = np.hstack([point, *(batch.point[:, batch.converged] for batch in solved)])
    table = estimates_of(problem, points, np.column_stack([problem.log_index, indices[:, kept]]))
    f_ratio, b_ratio = problem.ratios(points)
    failed, on_bound = n - len(kept), int(problem.on_bound(points[:, 1:]).any(axis=0).sum())
    return ProductionBootstrap(
        level=level,
        intervals=_intervals(table.to_numpy(), table.columns, level),
        f_ratio=_intervals(f_ratio.T, years, level),
        b_ratio=_intervals(b_ratio.T, years.insert(len(years), years[-1] + 1), level),
        replicates=table.iloc[1:].set_axis(pd.Index(kept, name="replicate")),
        failed=failed,
        on_bound=on_bound,
        checks=(_check(n, failed, on_bound, level),),
    )


def bias_corrected(draws: Array, estimate: Array, level: float) -> Array:
    """Efron's bias-corrected percentile interval: both ends, for each column of ``draws``."""
    if not len(draws):
        return np.full((len(estimate), 2), np.nan)
    shares = ndtr(2 * _bias(draws, estimate)[:, None] + ndtri([(1 - level) / 2, (1 + level) / 2]))
    places, ordered = np.linspace(0, 1, len(draws)), np.sort(draws.T)
    return np.array([np.interp(at, places, row) for at, row in zip(shares, ordered, strict=True)])


def _bias(draws: Array, estimate: Array) -> Array:
    """The normal score of the share of draws below the estimate, with ties counted as half."""
    below = ((draws < estimate).mean(axis=0) + (draws <= estimate).mean(axis=0)) / 2
    return np.asarray(ndtri(np.clip(below, 0.5 / len(draws), 1 - 0.5 / len(draws))))


def _intervals(values: Array, labels: pd.Index, level: float) -> pd.DataFrame:
    """The first row of ``values`` is the estimate, and the rest are replicates."""
    ends = bias_corrected(values[1:], values[0], level)
    return pd.DataFrame(np.column_stack([values[0], ends]), labels, ["estimate", "lower", "upper"])


def _check(n: int, failed: int, on_bound: int, level: float) -> Check:
    """If such replicates could fill a tail, they and not the data would set an interval's end."""
    tail = (1 - level) / 2
    return Check(
        "Bootstrap replicates converged inside the bounds",
        failed + on_bound < round(tail * n, 9),
        f"Of {n:,} replicates, {failed:,} failed and {on_bound:,} ended on a bound. Together they "
        f"should be under {100 * tail:.3g}%, one tail of the interval.",
        "The intervals are unreliable.",
        action="Fix B1/K or q, or widen bounds that are too tight.",
        id="replicates_converge",
    )
