"""Uncertainty in a fitted stock, from refits with other data, other M and other selectivity."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from menhaden.errors import ModelError
from menhaden.models.advice.draws import MOST_FAILED, Draws
from menhaden.models.advice.futures import Outset
from menhaden.models.catch_at_age.fit import HISTORY, StockFit
from menhaden.models.catch_at_age.objective import Objective
from menhaden.models.catch_at_age.variants import AS_SET, Variants
from menhaden.models.numerics.arguments import log_sd
from menhaden.models.numerics.newton import Minimum
from menhaden.models.numerics.parallel import cores
from menhaden.models.numerics.quasi_newton import minimise_near
from menhaden.models.reference_points.limits import Equilibrium, Limits
from menhaden.models.result import Check
from menhaden.words import listing

_BATCH = 25
_WORTH_SHARING = 2e7  # refits times parameters squared; below it, starting workers costs more
_TOLERANCE = 1e-3  # in log-likelihood, before a last Newton step


@dataclass(frozen=True, eq=False)
class Ensemble(Draws):
    """Refits of one stock, each judged against its own limits.

    Attributes:
        draws: A row for each refit that gave a status: its ``form`` of selectivity, its multiple
            of ``m``, and the columns of ``Limits.values``.
        failures: How many gave none, by reason.
        limits: With the one rule that each limit took in every refit.
        history: The fit's own ``ssb``, ``f`` and ``recruits`` by year, each with the ``_low`` and
            ``_high`` ends of the refits' 90% interval.
    """

    draws: pd.DataFrame
    failures: dict[str, int]
    limits: Limits
    history: pd.DataFrame
    outsets: tuple[Outset, ...] = field(repr=False)
    checks: tuple[Check, ...]

    def shares(self) -> pd.DataFrame:
        """Of the variance of each log result, the share that each source of doubt explains.

        The forms' means come first, then a slope on ln M within each form. The rest is the data's.
        The outer 5% of values are drawn in first, so that a few wild refits do not decide it.
        """
        draws, found = self.draws, {}
        m = np.log(draws["m"]).groupby(draws["form"]).transform(lambda x: x - x.mean())
        for name in ("ssb", "ssb_ratio", "f_ratio"):
            if not (draws[name] > 0).all() or draws[name].nunique() < 2:
                continue
            logs = np.log(draws[name].clip(*draws[name].quantile([0.025, 0.975])))
            within = logs - logs.groupby(draws["form"]).transform("mean")
            sums = pd.DataFrame({"xy": m * within, "xx": m**2}).groupby(draws["form"]).sum()
            by_m, total = (sums["xy"] ** 2 / sums["xx"]).sum(), logs.var(ddof=0) * len(logs)
            rest = (within**2).sum()
            found[name] = np.maximum([total - rest, by_m, rest - by_m], 0) / total
        return pd.DataFrame(found, pd.Index(["selectivity", "m", "data"], name="source"))


def ensemble(
    forms: Variants | StockFit,
    limits: Limits,
    *,
    m_cv: float,
    refits: int,
    seed: int,
    jobs: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Ensemble:
    """Refit a stock many times, by randomised maximum likelihood (Oliver et al. 1996).

    Each refit takes the next of the plausible ``forms``, one lognormal multiple of M at all ages,
    and new errors in every total, age sample and prior. A source that scatters more than its
    stated errors allow is given that scatter. ``jobs`` is the most cores to use (by default
    MENHADEN_JOBS, or 1), and never changes the results.
    """
    if refits < 2 or m_cv < 0:
        raise ModelError("An ensemble needs two refits or more, and m_cv of 0 or more.")
    fits = forms.plausible if isinstance(forms, Variants) else {AS_SET: forms}
    base = fits[AS_SET]
    base.require_converged()
    workers = cores(jobs) if refits * len(base.minimum.x) ** 2 > _WORTH_SHARING else 1
    refitters = [Refitter(fit, m_cv) for fit in fits.values()]
    tasks = (
        delayed(_refits)(refitters, limits, seed, range(refits)[at : at + _BATCH])
        for at in range(0, refits, _BATCH)
    )
    found: list[tuple[float, Equilibrium | None]] = []
    for batch in Parallel(workers, return_as="generator", max_nbytes=None)(tasks):
        found += batch
        if progress:
            progress(len(found), refits)
    return _gathered(base, list(fits), found, limits)


class Refitter:
    """Draws new errors for one fit, and finds the estimates that they lead to."""

    def __init__(self, fit: StockFit, m_cv: float) -> None:
        self._fit, self._m_sd = fit, log_sd(m_cv)
        self._scatter = np.maximum([source.scatter for source in fit.sources.values()], 1)

    def __call__(self, seed: int, number: int) -> tuple[float, Objective, Minimum]:
        """One refit: its multiple of M, its data, and the end of its search."""
        fit, rng = self._fit, np.random.default_rng([seed, number])
        m = float(np.exp(self._m_sd * rng.standard_normal()))
        objective = fit.objective.resampled(fit.state, self._scatter, m, rng)
        return m, objective, minimise_near(objective, fit.minimum, tolerance=_TOLERANCE)


def _refits(
    refitters: Sequence[Refitter], limits: Limits, seed: int, numbers: range
) -> list[tuple[float, Equilibrium | None]]:
    found: list[tuple[float, Equilibrium | None]] = []
    with threadpool_limits(1):
        for number in numbers:
            m, objective, best = refitters[number % len(refitters)](seed, number)
            draw = None
            if best.converged:
                draw = Equilibrium(objective.stock, objective.state_at(best.x), limits)
                draw.status(limits)  # finds the limits here, on every core
            found.append((m, draw))
    return found


def _gathered(
    base: StockFit,
    forms: list[str],
    found: list[tuple[float, Equilibrium | None]],
    limits: Limits,
) -> Ensemble:
    own = Equilibrium(base.stock, base.state, limits)
    limits = limits.settled([own, *(draw for _, draw in found if draw)])
    needed = [name for name in ("f_ratio", "ssb_ratio") if np.isfinite(own.status(limits)[name])]
    rows, kept, failures = [], [], Counter[str]()
    for number, (m, draw) in enumerate(found):
        status = draw.status(limits) if draw else {}
        if not draw:
            failures["did not converge"] += 1
        elif not all(np.isfinite(status[name]) for name in needed):
            failures["had no such threshold"] += 1
        else:
            rows.append({"form": forms[number % len(forms)], "m": m, **status})
            kept.append(draw)
    if len(kept) < 2:
        raise ModelError(f"Of {len(found):,} refits, {_reasons(failures)}.")
    low, high = np.quantile([draw.history for draw in kept], [0.05, 0.95], axis=0)
    history = base.history
    for at, name in enumerate(HISTORY):
        history[f"{name}_low"], history[f"{name}_high"] = low[:, at], high[:, at]
    check = Check(
        "Nine in ten refits give a status",
        failures.total() <= MOST_FAILED * len(found),
        f"Of {len(found):,} refits, {_reasons(failures) if failures else 'none failed'}.",
        "Those that fail are the extreme ones, so the rest would understate the risks.",
        id="refits_succeed",
    )
    outsets = tuple(_outset(draw, row) for draw, row in zip(kept, rows, strict=True))
    draws = pd.DataFrame(rows).rename_axis("refit")
    return Ensemble(draws, dict(failures), limits, history, outsets, (check,))


def _reasons(failures: Counter[str]) -> str:
    return listing(f"{count:,} {why}" for why, count in failures.items())


def _outset(draw: Equilibrium, status: dict[str, Any]) -> Outset:
    ssb, f, recruits = draw.history.T
    limits = status["f_threshold"], status["ssb_target"], status["ssb_threshold"]
    return Outset(draw.survivors, draw.life, f[-1], draw.years, ssb, recruits, draw.ages[0], limits)
