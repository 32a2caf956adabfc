"""Stochastic projections of a stock under a constant catch or a constant F."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.assessment import Assessment
from menhaden.models.advice.monte_carlo import MonteCarlo, is_sound
from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.numerics.arguments import Array

CATCH = "Catch of"  # starts the name of each constant-catch policy


@dataclass(frozen=True)
class Policy:
    """A yearly ``catch`` in 1,000 t, or ``effort``: F as a multiple of the last year's."""

    catch: float | None = None
    effort: float | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """One policy's future, as frames of draws by years.

    ``catch`` and ``ssb`` are in 1,000 t. ``ssb`` is at the start of each year, and runs one year
    past the last catch. ``capped`` marks a catch that the stock could not supply.
    """

    catch: pd.DataFrame
    f: pd.DataFrame
    ssb: pd.DataFrame
    capped: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Projection:
    """``outcomes`` by policy, and each draw's own ``limits``."""

    outcomes: dict[str, Outcome]
    limits: pd.DataFrame

    @property
    def catches(self) -> list[str]:
        """The names of the constant catches among the standard policies."""
        return [name for name in self.outcomes if name.startswith(CATCH)]

    @property
    def unattainable(self) -> list[str]:
        """The policies whose catch the stock cannot always supply, in 5% of draws or more."""
        return [name for name, o in self.outcomes.items() if self._row(o)["capped"] >= 0.05]

    def decision_table(self) -> pd.DataFrame:
        """For each policy, the medians of catch, F and final SSB, and the share of draws at risk.

        ``overfishing_first`` is for the first year and ``overfishing`` for any. ``depleted`` is
        for any year that the policy can affect, and ``below_target`` for the end.
        """
        return pd.DataFrame({name: self._row(o) for name, o in self.outcomes.items()}).T

    def _row(self, outcome: Outcome) -> dict[str, float]:
        overfishing = outcome.f.gt(self.limits["f_threshold"], axis="index")
        depleted = outcome.ssb.iloc[:, 1:].lt(self.limits["ssb_threshold"], axis="index")
        return {
            "catch": outcome.catch.mean(axis="columns").median(),
            "f_first": outcome.f.iloc[:, 0].median(),
            "ssb_end": outcome.ssb.iloc[:, -1].median(),
            "overfishing_first": overfishing.iloc[:, 0].mean(),
            "overfishing": overfishing.any(axis="columns").mean(),
            "depleted": depleted.any(axis="columns").mean(),
            "below_target": (outcome.ssb.iloc[:, -1] < self.limits["ssb_target"]).mean(),
            "capped": outcome.capped.any(axis="columns").mean(),
        }


def standard_policies(base: Assessment, catches: Sequence[float]) -> dict[str, Policy]:
    """Each catch, then no fishing, the last year's F, and the target (or else threshold) F."""
    rule = base.rule
    policies = {f"{CATCH} {catch:,g} kt": Policy(catch=catch) for catch in sorted(catches)}
    policies |= {"No fishing": Policy(effort=0), f"F of {rule.year}": Policy(effort=1)}
    name, f = ("Target", rule.f_target) if rule.safe_f_target else ("Threshold", rule.f_threshold)
    if f is not None and rule.f > 0:
        policies[f"{name} F"] = Policy(effort=f / rule.f)
    return policies


def catches_around(last_catch: float) -> list[float]:
    """From half to one and a half times the last catch, each to two significant digits."""
    return sorted({float(f"{last_catch * share:.2g}") for share in (0.5, 0.75, 1, 1.25, 1.5)})


def catch_options(
    base: Assessment,
    uncertainty: MonteCarlo,
    last_catch: float,
    *,
    years: int,
    catches_kt: Sequence[float] | None = None,
    recruit_years: tuple[int, int] | None = None,
    recruits_by: Literal["period", "ssb_level"] = "period",
    highest_f: float = 3.0,
    seed: int,
) -> Projection | None:
    """``project`` every draw under the standard policies; None if the assessment failed a check.

    ``catches_kt`` defaults to five around ``last_catch``, and ``recruit_years`` (first and last)
    to the last ten.
    """
    if not is_sound(base, uncertainty):
        return None
    return project(
        uncertainty.assessments,
        standard_policies(base, catches_kt or catches_around(last_catch)),
        years=years,
        recruit_years=recruit_period(base.history.index, recruit_years),
        recruits_by=recruits_by,
        highest_f=highest_f,
        seed=seed,
    )


def recruit_period(years: Sequence[int], ends: tuple[int, int] | None) -> list[int]:
    """Those of ``years`` whose recruits are resampled: between ``ends``, or the last ten."""
    return list(years[-10:]) if ends is None else [y for y in years if min(ends) <= y <= max(ends)]


def project(
    draws: Sequence[Assessment],
    policies: Mapping[str, Policy],
    *,
    years: int,
    recruit_years: Sequence[int],
    recruits_by: Literal["period", "ssb_level"] = "period",
    highest_f: float = 3.0,
    seed: int,
) -> Projection:
    """Carry each draw's stock forward with its own M, selectivity, weights and recruits.

    Args:
        draws: Assessments of the same years and ages, as from ``monte_carlo``.
        recruit_years: The years whose recruits are resampled, for ``recruits_by="period"``.
        recruits_by: "ssb_level" resamples instead from all year classes whose parent SSB was in
            the same band (lowest quarter, middle half or highest quarter), which gives the
            conditional probabilities of Table 4.1 in Vaughan et al. (2001).
        highest_f: A catch that needs a full F above this is cut to what this F takes.

    Every policy meets the same random numbers, so their differences are not noise. Fish younger
    than the age of recruitment are left out: a set catch comes wholly from the older ones.
    """
    if not draws:
        raise ModelError("A projection needs at least one assessment to start from.")
    stock = _Stock.of(draws)
    known = draws[0].history.index
    pool = known.isin(recruit_years)
    if recruits_by == "period" and not pool.any():
        raise ModelError(f"recruit_years must include one from {known[0]} to {known[-1]}.")
    if recruits_by == "ssb_level" and stock.lag < 1:
        raise ModelError("Recruits can follow the level of SSB only if they are aged 1 or more.")
    luck = np.random.default_rng(seed).random((years + 1, len(draws)))
    future = pd.RangeIndex(known[-1] + 1, known[-1] + years + 2, name="year")
    outcomes = {
        name: _run(
            stock, policy, luck, pool if recruits_by == "period" else None, highest_f, future
        )
        for name, policy in policies.items()
    }
    limits = ["f_threshold", "ssb_target", "ssb_threshold"]
    rows = [[getattr(draw.rule, name) for name in limits] for draw in draws]
    return Projection(outcomes, pd.DataFrame(rows, columns=limits, dtype=float))


@dataclass(frozen=True)
class _Stock:
    """Arrays with a row for each draw. Numbers are in billions, so grams give 1,000 t."""

    survivors: Array
    selectivity: Array
    m: Array
    catch_weight: Array
    spawner_weight: Array
    last_f: Array
    past_ssb: Array
    past_recruits: Array
    plus_group: bool
    lag: int

    @classmethod
    def of(cls, draws: Sequence[Assessment]) -> "_Stock":
        ages = draws[0].benchmarks.selectivity.index
        lives = [draw.benchmarks.biomass for draw in draws]
        survivors = [
            p.numbers.to_numpy()[-1] * np.exp(-p.f.to_numpy()[-1] - p.m.to_numpy()) / 1000
            for p in (draw.population for draw in draws)
        ]
        return cls(
            survivors=np.array(survivors)[:, -len(ages) :],
            selectivity=np.array([life.selectivity for life in lives]),
            m=np.array([life.m for life in lives]),
            catch_weight=np.array([life.catch_weight for life in lives]),
            spawner_weight=np.array([life.spawning_output for life in lives]),
            last_f=np.array([draw.rule.f for draw in draws]),
            past_ssb=np.array([draw.history["ssb"].to_numpy() for draw in draws]),
            past_recruits=np.array([draw.history["recruits"].to_numpy() for draw in draws]),
            plus_group=lives[0].plus_group,
            lag=int(ages[0]),
        )

    def landed(self, numbers: Array, f: Array) -> Array:
        caught = numbers * exploitation(f[:, None] * self.selectivity, self.m)
        return np.asarray((caught * self.catch_weight).sum(axis=1))

    def f_for(self, numbers: Array, catch: float, highest_f: float) -> Array:
        """The full F that lands a catch, by bisection, since landings rise with F."""
        low, high = np.zeros(len(numbers)), np.full(len(numbers), highest_f if catch else 0.0)
        for _ in range(36):
            middle = (low + high) / 2
            short = self.landed(numbers, middle) < catch
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    def recruits(
        self, luck: Array, pool: "np.typing.NDArray[np.bool_] | None", ssb: Array
    ) -> Array:
        """One past recruitment for each draw, from ``pool`` or from parents like ``ssb``."""
        if pool is not None:
            recruits = self.past_recruits[:, pool]
            alike = np.ones(recruits.shape, dtype=bool)
        else:
            recruits, parents = self.past_recruits[:, self.lag :], self.past_ssb[:, : -self.lag]
            low, high = np.quantile(parents, [0.25, 0.75], axis=1, keepdims=True)
            now = ssb[:, None]
            alike = ((parents < low) == (now < low)) & ((parents > high) == (now > high))
        place = (alike.cumsum(axis=1) <= (luck * alike.sum(axis=1))[:, None]).sum(axis=1)
        return np.asarray(recruits[np.arange(len(recruits)), place])


def _run(
    stock: _Stock,
    policy: Policy,
    luck: Array,
    pool: "np.typing.NDArray[np.bool_] | None",
    highest_f: float,
    future: pd.Index,
) -> Outcome:
    survivors, ssb = stock.survivors, list(stock.past_ssb.T)
    fs, catches = [], []
    for chance in luck:
        recruits = stock.recruits(chance, pool, ssb[-stock.lag])
        numbers = np.column_stack([recruits, survivors[:, :-1]])
        numbers[:, -1] += stock.plus_group * survivors[:, -1]
        ssb.append((numbers * stock.spawner_weight).sum(axis=1))
        if policy.catch is None:
            f = stock.last_f * (policy.effort or 0.0)
        else:
            f = stock.f_for(numbers, policy.catch, highest_f)
        fs.append(f)
        catches.append(stock.landed(numbers, f))
        survivors = numbers * np.exp(-f[:, None] * stock.selectivity - stock.m)
    catch = pd.DataFrame(np.transpose(catches[:-1]), columns=future[:-1])
    return Outcome(
        catch=catch,
        f=pd.DataFrame(np.transpose(fs[:-1]), columns=future[:-1]),
        ssb=pd.DataFrame(np.transpose(ssb[-len(future) :]), columns=future),
        capped=catch < (policy.catch or 0.0),
    )
