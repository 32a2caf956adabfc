"""What every assessment hands to the advice: one possible stock, and many of them."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import next_year
from menhaden.models.numerics.arguments import Array
from menhaden.models.reference_points.msy import Curve
from menhaden.models.reference_points.per_recruit import PerRecruit
from menhaden.models.result import Result
from menhaden.models.stocks.next_recruits import next_recruits
from menhaden.models.stocks.priors import most_log_recruits, unseen_classes
from menhaden.models.stocks.stock import Stock, reported_f
from menhaden.words import listing

# The draws that fail are the extreme ones, so losing more than this share biases the rest.
MOST_FAILED = 0.1
_TOKEN = 0.01  # of the usual catch or F


@dataclass(frozen=True, eq=False)
class Dynamics:
    """What a model has learnt of how its stock will change.

    Attributes:
        survival_sd: The spread of ln survival into each age after the first.
        curve: Of the median recruits from their parents' SSB.
    """

    survival_sd: Array | None = None
    curve: Curve | None = None


@dataclass(frozen=True, eq=False)
class Draw:
    """One possible stock: a best estimate, or one of those that stand for the doubt about it.

    Numbers times weights are in the unit of the catch, and F is as the stock defines it.

    Attributes:
        ages: From the age of a recruit.
        ssb: By year, as are ``f`` and ``recruits``.
        survivors: Of each age, at the end of the last year.
        life: Today's selectivity, M and biology. Its selectivity is F at age for an F of 1.
        yield_life: What F0.1 and Fmax are found from, if that is not ``life``.
        spr_life: The same for SPR.
        f_ages: The first and last of the ages behind F, of which it is the ``f_measure``.
        fleet_selectivity: Each of the ``fleets``' part of today's selectivity, by age.
        unseen: How many of the last year classes no sample has seen.
        next_recruits: Those of the year after the last, if a survey has seen them.
        by_prior: Whether it is so large that the prior on the stock's size holds it back.
        past: Numbers, F and M by year and age, from which a closed loop finds its catchabilities.
        limits: Its own targets and thresholds, once it has been ``judged``.
        benchmarks: The F of each rule that has been asked for.
    """

    years: pd.Index
    ages: pd.Index
    ssb: Array
    f: Array
    recruits: Array
    survivors: Array
    life: PerRecruit
    yield_life: PerRecruit | None = None
    spr_life: PerRecruit | None = None
    f_ages: tuple[int, int] | None = None
    f_measure: str = "max"
    fleets: tuple[str, ...] = ()
    fleet_selectivity: Array | None = None
    fleet_weight: Array | None = None
    unseen: int = 0
    next_recruits: float = np.nan
    by_prior: bool = False
    past: tuple[Array, ...] = field(default=(), repr=False)
    limits: Mapping[str, float] = field(default_factory=dict)
    dynamics: Dynamics = field(default_factory=Dynamics, repr=False)
    benchmarks: dict[Any, float] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls, stock: Stock, numbers: Array, f: Array, recent_years: int, error: float = 0.0
    ) -> "Draw":
        """From ``numbers`` by year and age, and ``f`` by year, fleet and age.

        Today's biology is the mean of the ``recent_years``. Today's mix of fleets and ages is that
        of the last year with more than token fishing, so that its F is held against like limits.
        ``error`` is that of its ``next_recruits``, in standard errors.
        """
        recent, total = slice(-recent_years, None), f.sum(axis=1)
        fishing = stock.fishing(f)
        weights = [(s.weight if s.mass is None else s.mass)[recent].mean(0) for s in stock.fleets]
        before = stock.spawning_time[recent].mean(axis=0)
        life = PerRecruit(
            selectivity=np.empty(0),
            m=stock.m[recent].mean(axis=0),
            catch_weight=np.empty(0),
            spawning_output=stock.spawning[recent].mean(axis=0),
            plus_group=stock.plus_group,
            f_before_spawning=before[:, 0],
            m_before_spawning=before[:, 1],
            checks=(),
        )
        draw = cls(
            years=stock.years,
            ages=stock.ages,
            ssb=stock.spawners(numbers, total).sum(axis=1),
            f=stock.reported_f(fishing.sum(axis=1)),
            recruits=numbers[:, 0].copy(),
            survivors=numbers[-1] * np.exp(-total[-1] - stock.m[-1]),
            life=life,
            past=(numbers, total, stock.m),
            f_ages=stock.f_ages,
            f_measure=stock.f_measure,
            fleets=tuple(fleet.name for fleet in stock.fleets),
            fleet_weight=np.array(weights),
            unseen=unseen_classes(stock),
            next_recruits=next_recruits(stock, numbers[:, 0], error),
            by_prior=np.log(numbers[:, 0]).mean() > most_log_recruits(stock),
        )
        return draw.with_mix(fishing[last_fished(fishing.sum(axis=1).max(axis=1))])

    def with_mix(self, f: Array) -> "Draw":
        """The same stock, fished from now on in proportion to this F by fleet and age."""
        assert self.fleet_weight is not None
        f = f / reported_f(f.sum(axis=0), self.ages, self.f_ages, self.f_measure)
        weight = np.average(self.fleet_weight, axis=0, weights=f + 1e-300)
        life = replace(self.life, selectivity=f.sum(axis=0), catch_weight=weight)
        return replace(self, life=life, fleet_selectivity=f, limits={})

    def with_shares(self, shares: Mapping[str, float]) -> "Draw":
        """With the mix of fleets that would give them these shares of next year's catch.

        That is at today's F, and with average recruits. A fleet that is not named gets nothing.
        """
        assert self.fleet_selectivity is not None and self.fleet_weight is not None
        numbers = next_year(self.survivors, self.recruits[-10:].mean(), self.life.plus_group)
        wanted = np.array([shares.get(name, 0.0) for name in self.fleets])
        fishing = [n for n, f in zip(self.fleets, self.fleet_selectivity, strict=True) if f.any()]
        if idle := [name for name, share in shares.items() if share and name not in fishing]:
            raise ModelError(f"shares names {listing(idle)}, which did not fish in the last year.")
        f = self.fleet_selectivity
        for _ in range(4):
            z = self.f[-1] * f.sum(axis=0) + self.life.m
            taken = (f * self.fleet_weight * numbers * -np.expm1(-z) / z).sum(axis=1)
            f = f * (wanted / wanted.sum() * taken.sum() / np.maximum(taken, 1e-300))[:, None]
        return self.with_mix(f)

    @property
    def lag(self) -> int:
        """The age of a recruit."""
        return int(self.ages[0])

    @property
    def strengths(self) -> Array:
        """Each year class over what the curve gives. The first year stands for earlier parents."""
        assert self.dynamics.curve
        parents = self.ssb[np.maximum(np.arange(len(self.ssb)) - self.lag, 0)]
        return np.asarray(self.recruits / self.dynamics.curve(parents))

    @property
    def last_catch(self) -> float:
        """The last year's, at today's weights."""
        f, life = self.f[-1] * self.life.selectivity, self.life
        return float(self.survivors * np.expm1(f + life.m) * f / (f + life.m) @ life.catch_weight)

    @property
    def values(self) -> dict[str, float]:
        """The last ``f`` and ``ssb``, the limits, and ``f_ratio`` and ``ssb_ratio`` to the
        thresholds. A limit that does not exist is NaN."""
        return with_ratios(float(self.f[-1]), float(self.ssb[-1]), self.limits)

    @property
    def spawners_m(self) -> float:
        """The natural mortality of the last year's spawners."""
        spawners = self.survivors * np.exp(self.f[-1] * self.life.selectivity + self.life.m)
        return float(np.average(self.life.m, weights=spawners * self.life.spawning_output + 1e-300))


def last_fished(amounts: Array) -> int:
    """The place of the last year whose catch or F was more than a token."""
    return int(np.flatnonzero(amounts >= _TOKEN * np.median(amounts[amounts > 0]))[-1])


def with_ratios(f: float, ssb: float, limits: Mapping[str, float]) -> dict[str, float]:
    """See ``Draw.values``."""
    ratios = {"f_ratio": f / limits["f_threshold"], "ssb_ratio": ssb / limits["ssb_threshold"]}
    return {"f": f, "ssb": ssb, **limits, **ratios}


class Draws(Result):
    """Repeats of an assessment, however they were made.

    Attributes:
        draws: A row for each of the ``stocks``, with its ``Draw.values``.
    """

    draws: pd.DataFrame

    @property
    @abstractmethod
    def stocks(self) -> tuple[Draw, ...]:
        """Those that gave a status, each with its own limits."""

    @property
    def overfishing(self) -> float:
        """The share of draws with F above their own threshold; NaN with no threshold."""
        return float((self.draws["f_ratio"].dropna() > 1).mean())

    @property
    def depleted(self) -> float:
        """The share of draws with SSB below their own threshold; NaN with no threshold."""
        return float((self.draws["ssb_ratio"].dropna() < 1).mean())

    def interval(self, quantity: str, level: float = 0.9) -> tuple[float, float]:
        """The central interval of one column of ``draws``."""
        low, high = self.draws[quantity].quantile([(1 - level) / 2, (1 + level) / 2])
        return float(low), float(high)

    def summary(self) -> pd.DataFrame:
        """Percentiles of each quantity."""
        table = self.draws.quantile([0.05, 0.5, 0.95], numeric_only=True)
        return table.T.set_axis(["5%", "50%", "95%"], axis="columns")
