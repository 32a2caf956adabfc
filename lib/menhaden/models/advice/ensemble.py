"""Uncertainty in a fitted stock, from refits with other data, other M and other selectivity."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from time import process_time
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from menhaden.errors import ModelError
from menhaden.models.advice.draws import MOST_FAILED, Draw, Draws, Dynamics
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.numerics.parallel import cores
from menhaden.models.numerics.sampling import spread
from menhaden.models.result import Check
from menhaden.models.stocks.fit import HISTORY, LEADING, Fit, Sampler
from menhaden.models.stocks.stock import Stock
from menhaden.models.stocks.variants import AS_SET, Variants
from menhaden.words import listing

_BATCH = 25
_WORTH_SHARING = 15.0  # seconds of work; below it, starting workers costs more than it saves


@runtime_checkable
class DynamicSampler(Protocol):
    """A ``Sampler`` that can also give the dynamics that go with each draw."""

    def with_dynamics(
        self, m: float, leading: Array, rng: np.random.Generator
    ) -> tuple[tuple[Stock, Array, Array], Dynamics]: ...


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
        fits: By form, those that the draws were made from.
    """

    draws: pd.DataFrame
    failures: dict[str, int]
    limits: Limits
    history: pd.DataFrame
    outsets: tuple[Draw, ...] = field(repr=False)
    checks: tuple[Check, ...]
    fits: dict[str, Fit] = field(default_factory=dict, repr=False)

    @property
    def stocks(self) -> tuple[Draw, ...]:
        """The refits that gave a status. They are the ``outsets`` of a projection."""
        return self.outsets

    @property
    def by_prior(self) -> np.typing.NDArray[np.bool_]:
        """Marks the refits whose size the data do not bound, and the prior does."""
        return np.array([draw.by_prior for draw in self.stocks])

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
    forms: Variants | Fit,
    limits: Limits,
    *,
    m_cv: float,
    refits: int,
    seed: int,
    jobs: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Ensemble:
    """Draw many possible stocks, each judged against its own limits.

    Each takes the next of the plausible ``forms``, one lognormal multiple of M at all ages, and
    new errors from that fit's ``sampler``. M and the errors that matter most are spread evenly
    over the draws, and not at random. ``jobs`` is the most cores to use (by default
    MENHADEN_JOBS, or 1), and never changes the results.
    """
    if refits < 2 or m_cv < 0:
        raise ModelError("An ensemble needs two refits or more, and m_cv of 0 or more.")
    fits = forms.plausible if isinstance(forms, Variants) else {AS_SET: forms}
    fits[AS_SET].require_converged()
    leading = [ndtri(spread(refits, 1 + LEADING, [seed, at])) for at in range(len(fits))]
    plan = [fit.sampler() for fit in fits.values()], leading, limits, float(log_sd(m_cv)), seed
    began = process_time()
    found = _draw(*plan, range(2))
    workers = cores(jobs) if (process_time() - began) * refits / 2 > _WORTH_SHARING else 1
    batches = (range(refits)[max(at, 2) : at + _BATCH] for at in range(0, refits, _BATCH))
    tasks = (delayed(_draw)(*plan, numbers) for numbers in batches)
    for batch in Parallel(workers, return_as="generator", max_nbytes=None)(tasks):
        found += batch
        if progress:
            progress(len(found), refits)
    return _gathered(fits, found, limits)


def _draw(
    samplers: Sequence[Sampler],
    leading: Sequence[Array],
    limits: Limits,
    m_sd: float,
    seed: int,
    numbers: range,
) -> list[tuple[float, Draw | None]]:
    """Each numbered draw, with its multiple of M."""
    found: list[tuple[float, Draw | None]] = []
    with threadpool_limits(1):
        for number in numbers:
            turn, form = divmod(number, len(samplers))
            m = float(np.exp(m_sd * leading[form][turn, 0]))
            rng = np.random.default_rng([seed, number])
            sampler, errors = samplers[form], leading[form][turn, 1:]
            arrays, dynamics = (
                sampler.with_dynamics(m, errors, rng)
                if isinstance(sampler, DynamicSampler)
                else (sampler(m, errors, rng), Dynamics())
            )
            draw = None if arrays is None else Draw.of(*arrays, limits.recent_years, rng.normal())
            if draw:
                draw = replace(draw, dynamics=dynamics)
                judged(draw, limits)  # finds its benchmarks here, on every core
            found.append((m, draw))
    return found


def _gathered(
    fits: dict[str, Fit], found: list[tuple[float, Draw | None]], limits: Limits
) -> Ensemble:
    base, forms = fits[AS_SET], list(fits)
    best = base.best(limits.recent_years)
    limits = limits.settled([best, *(draw for _, draw in found if draw)])
    own = judged(best, limits).values
    needed = [name for name in ("f_ratio", "ssb_ratio") if np.isfinite(own[name])]
    rows, kept, failures = [], [], Counter[str]()
    for number, (m, draw) in enumerate(found):
        draw = draw and judged(draw, limits, best)
        if not draw:
            failures["did not converge"] += 1
        elif not all(np.isfinite(draw.values[name]) for name in needed):
            failures["had no such threshold"] += 1
        else:
            rows.append({"form": forms[number % len(forms)], "m": m, **draw.values})
            kept.append(draw)
    if len(kept) < 2:
        raise ModelError(f"Of {len(found):,} refits, {_reasons(failures)}.")
    history = base.history
    for name in HISTORY:
        ends = np.quantile([getattr(draw, name) for draw in kept], [0.05, 0.95], axis=0)
        history[f"{name}_low"], history[f"{name}_high"] = ends
    check = Check(
        "Nine in ten refits give a status",
        failures.total() <= MOST_FAILED * len(found),
        f"Of {len(found):,} refits, {_reasons(failures) if failures else 'none failed'}.",
        "Those that fail are the extreme ones, so the rest would understate the risks.",
        id="refits_succeed",
    )
    draws = pd.DataFrame(rows).rename_axis("refit")
    return Ensemble(draws, dict(failures), limits, history, tuple(kept), (check,), fits)


def _reasons(failures: Counter[str]) -> str:
    return listing(f"{count:,} {why}" for why, count in failures.items())
