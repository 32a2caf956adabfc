"""What every assessment hands to the advice: one possible stock, and many of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from menhaden.models.numerics.arguments import Array
from menhaden.models.reference_points.per_recruit import PerRecruit
from menhaden.models.result import Result
from menhaden.models.stocks.stock import Stock

# The draws that fail are the extreme ones, so losing more than this share biases the rest.
MOST_FAILED = 0.1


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
        f_ages: The first and last of the ages behind F.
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
    limits: Mapping[str, float] = field(default_factory=dict)
    benchmarks: dict[Any, float] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, stock: Stock, numbers: Array, f: Array, recent_years: int) -> "Draw":
        """From ``numbers`` by year and age, and ``f`` by year, fleet and age.

        Today's selectivity and biology are the means of the ``recent_years``.
        """
        recent, total = slice(-recent_years, None), f.sum(axis=1)
        pattern = f[np.flatnonzero(total.any(axis=1))[recent]].mean(axis=0)
        weights = [(s.weight if s.mass is None else s.mass)[recent].mean(0) for s in stock.fleets]
        before = stock.spawning_time[recent].mean(axis=0)
        life = PerRecruit(
            selectivity=pattern.sum(axis=0) / stock.reported_f(pattern.sum(axis=0)),
            m=stock.m[recent].mean(axis=0),
            catch_weight=np.average(weights, axis=0, weights=pattern + 1e-300),
            spawning_output=stock.spawning[recent].mean(axis=0),
            plus_group=stock.plus_group,
            f_before_spawning=before[:, 0],
            m_before_spawning=before[:, 1],
            checks=(),
        )
        return cls(
            years=stock.years,
            ages=stock.ages,
            ssb=stock.spawners(numbers, total).sum(axis=1),
            f=stock.reported_f(total),
            recruits=numbers[:, 0].copy(),
            survivors=numbers[-1] * np.exp(-total[-1] - stock.m[-1]),
            life=life,
            f_ages=stock.f_ages,
        )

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


def with_ratios(f: float, ssb: float, limits: Mapping[str, float]) -> dict[str, float]:
    """See ``Draw.values``."""
    ratios = {"f_ratio": f / limits["f_threshold"], "ssb_ratio": ssb / limits["ssb_threshold"]}
    return {"f": f, "ssb": ssb, **limits, **ratios}


class Draws(Result):
    """Repeats of an assessment, however they were made.

    Attributes:
        stocks: Those that gave a status, each with its own limits.
        draws: A row for each of them, with its ``Draw.values``.
    """

    stocks: tuple[Draw, ...]
    draws: pd.DataFrame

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
