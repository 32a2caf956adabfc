"""Reference points from a reconstructed stock, and the control rule that they set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw, with_ratios
from menhaden.models.advice.limits import (
    LIMITS,
    Limits,
    equilibrium,
    f_of,
    judged,
    spawners_per_recruit,
)
from menhaden.models.biology.population import Population
from menhaden.models.biology.stock import Biology, stock_history
from menhaden.models.numerics.arguments import Array, values_like
from menhaden.models.reference_points.per_recruit import PerRecruit, per_recruit
from menhaden.models.result import Check, Result
from menhaden.words import listing

# As in the papers, recruitment is the median, and a benchmark may be at any F.
_PAPERS = Limits(recruits="median", highest_f=np.inf)


@dataclass(frozen=True, eq=False)
class Benchmarks:
    """Per-recruit analysis under recent selectivity and weights.

    ``fishery`` follows a fish from the youngest age, so that its yield counts every age that is
    caught. The other two, like ``selectivity``, start at the age of recruitment: ``biomass``
    counts spawners in grams per recruit, which is tonnes per million, and ``spawning`` counts
    them as static SPR does. ``median_recruits`` is in billions.
    """

    history: pd.DataFrame
    selectivity: pd.Series
    fishery: PerRecruit
    biomass: PerRecruit
    spawning: PerRecruit
    median_ssb_per_recruit: float
    median_recruits: float

    @cached_property
    def draw(self) -> Draw:
        """As the limits take it. It has no survivors, which only the population knows."""
        ssb, f, recruits = (self.history[x].to_numpy() for x in ("ssb", "full_f", "recruits"))
        years, ages, lives = (
            self.history.index,
            self.selectivity.index,
            (self.fishery, self.spawning),
        )
        return Draw(years, ages, ssb, f, recruits, np.empty(0), self.biomass, *lives)

    def f(self, name: str | float) -> float | None:
        """The full F of a rule of ``Limits``, such as "F0.1" or "F20%"; None if undefined."""
        return _defined(f_of(name, self.draw, _PAPERS))

    def ssb(self, f: float | None) -> float | None:
        """The equilibrium SSB (1,000 t) at a full F, with median recruitment."""
        return None if f is None else float(equilibrium(f, self.draw, _PAPERS))

    def curves(self, up_to: float) -> pd.DataFrame:
        """``yield`` and ``spawners`` in grams per recruit, and ``spr``, from F = 0 to ``up_to``."""
        curves = self.biomass.curves(up_to)
        curves["yield"] = self.fishery.yield_at(curves.index)
        return curves.assign(spr=self.spawning.spr_at(curves.index))

    def table(self, names: Sequence[str]) -> pd.DataFrame:
        """``f``, ``spr``, ``yield_per_recruit``, ``ssb_per_recruit`` and ``ssb`` by benchmark."""
        f = np.array([self.f(name) for name in names], dtype=float)
        spawners = self.biomass.spawners_at(f)
        return pd.DataFrame(
            {
                "f": f,
                "spr": self.spawning.spr_at(f),
                "yield_per_recruit": self.fishery.yield_at(f),
                "ssb_per_recruit": spawners,
                "ssb": spawners * self.median_recruits,
            },
            index=pd.Index(names, name="benchmark"),
        )


def find_benchmarks(
    population: Population,
    biology: Biology,
    *,
    recruit_age: int,
    recent_years: int,
    flat_selectivity: bool = False,
) -> Benchmarks:
    """Per-recruit analysis on the mean selectivity and weights of the last ``recent_years``."""
    history = stock_history(population, biology, recruit_age=recruit_age)
    selectivity = population.selectivity(recent_years, flat=flat_selectivity)
    selected, m, first = selectivity.to_numpy(), population.m.to_numpy(), selectivity.index[0]

    def recent(frame: pd.DataFrame) -> Array:
        return np.asarray(values_like(frame, population.f)[-recent_years:].mean(axis=0))

    def analysis(output: pd.DataFrame, first_age: int) -> PerRecruit:
        ages = slice(first_age - first, None)
        weight, spawning = recent(biology.midyear_weight)[ages], recent(output)[ages]
        return per_recruit(selected[ages], m[ages], weight, spawning, population.plus_group)

    ssb, recruits = history["ssb"].to_numpy(), history["recruits"].to_numpy()
    return Benchmarks(
        history=history,
        selectivity=selectivity.iloc[recruit_age - first :],
        fishery=analysis(biology.spawner_weight, first),
        biomass=analysis(biology.spawner_weight, recruit_age),
        spawning=analysis(biology.spawning_output, recruit_age),
        median_ssb_per_recruit=spawners_per_recruit(ssb, recruits, recruit_age),
        median_recruits=float(np.median(recruits)),
    )


@dataclass(frozen=True, eq=False)
class ControlRule(Result):
    """Targets and thresholds for full F and SSB (1,000 t), and the last year's place among them.

    A limit that is not defined is None, and so is any verdict that needs it.
    """

    year: int
    f: float
    ssb: float
    f_target: float | None
    f_threshold: float | None
    ssb_target: float | None
    ssb_threshold: float | None
    checks: tuple[Check, ...]

    @property
    def values(self) -> dict[str, float]:
        """As ``Limits.values`` gives them."""
        limits = {name: getattr(self, name) or np.nan for name in LIMITS}
        return with_ratios(self.f, self.ssb, limits)

    @property
    def overfishing(self) -> bool | None:
        """Whether F is above its threshold."""
        return None if self.f_threshold is None else self.f > self.f_threshold

    @property
    def depleted(self) -> bool | None:
        """Whether SSB is below its threshold."""
        return None if self.ssb_threshold is None else self.ssb < self.ssb_threshold

    @property
    def safe_f_target(self) -> float | None:
        """The F target, or None if fishing at it would be overfishing."""
        if self.f_target is None or self.f_threshold is None:
            return self.f_target
        return self.f_target if self.f_target <= self.f_threshold else None

    @property
    def on_target(self) -> bool:
        """Whether F and SSB are both on the safe side of their targets."""
        if self.safe_f_target is None or self.ssb_target is None:
            return False
        return self.f <= self.safe_f_target and self.ssb >= self.ssb_target

    @property
    def missed_targets(self) -> list[str]:
        """Which of ``f`` and ``ssb`` are on the wrong side of a target that is defined."""
        missed = {
            "f": self.f > (self.safe_f_target or self.f),
            "ssb": self.ssb < (self.ssb_target or self.ssb),
        }
        return [name for name, holds in missed.items() if holds]

    def tone(self, *others: "ControlRule") -> Literal["good", "caution", "bad"]:
        """Bad if this is past a threshold, and good only if it and the others are on target."""
        if self.overfishing or self.depleted:
            return "bad"
        clear = all(rule.on_target and rule.passed for rule in (self, *others))
        return "good" if clear else "caution"

    def thresholds_within(self, intervals: pd.DataFrame) -> list[str] | None:
        """Which of ``full_f`` and ``ssb`` have a last interval that takes in their threshold.

        ``intervals`` has columns such as ("ssb", "low"). None means a threshold is not defined.
        """
        limits, last = {"full_f": self.f_threshold, "ssb": self.ssb_threshold}, intervals.iloc[-1]
        if None in limits.values():
            return None
        return [
            name for name, at in limits.items() if last[name, "low"] <= at <= last[name, "high"]
        ]

    def summary(self) -> pd.DataFrame:
        """The last year's estimates beside their limits."""
        return pd.DataFrame(
            [
                [self.f, self.f_target, self.f_threshold],
                [self.ssb, self.ssb_target, self.ssb_threshold],
            ],
            index=["Full F (per year)", "SSB (1,000 t)"],
            columns=[f"Estimate for {self.year}", "Target", "Threshold"],
            dtype=float,
        )


def control_rule(
    benchmarks: Benchmarks,
    *,
    f_target: str | float,
    f_threshold: str | float,
    threshold_fraction: float,
) -> ControlRule:
    """The rule of Vaughan et al. (2001, section 6.3), on the benchmarks' own weights.

    The SSB target is the equilibrium at the F threshold with median recruitment, and the SSB
    threshold is ``threshold_fraction`` of it.
    """
    if not 0 < threshold_fraction <= 1:
        raise ModelError(f"threshold_fraction must be from 0 to 1, not {threshold_fraction:g}.")
    share = f"{100 * threshold_fraction:.15f}% of equilibrium"
    rules = replace(_PAPERS, f_target=f_target, f_threshold=f_threshold, ssb_threshold=share)
    best = judged(benchmarks.draw, rules)
    limits = {name: _defined(value) for name, value in best.limits.items()}
    target, threshold = limits["f_target"], limits["f_threshold"]
    undefined = [str(n) for n, f in ((f_target, target), (f_threshold, threshold)) if f is None]
    checks = [
        Check(
            "The F target and threshold exist",
            not undefined,
            f"No rate of fishing gives {listing(undefined, 'or')}, so F cannot be judged against "
            f"{'them' if undefined[1:] else 'it'}."
            if undefined
            else "Both can be worked out from the ages now caught.",
            action="Choose another benchmark for the control rule in the parameters.",
            id="f_limits_exist",
        )
    ]
    if target is not None and threshold is not None:
        checks.append(
            Check(
                "The F target is below the F threshold",
                target <= threshold,
                f"The target is {target:.2f} and the threshold is {threshold:.2f}"
                + ("." if target <= threshold else ", so F is judged by the threshold alone."),
                "Fishing at the target would be overfishing.",
                action="Choose a lower target in the parameters.",
                id="target_below_threshold",
            )
        )
    year, f, ssb = int(best.years[-1]), float(best.f[-1]), float(best.ssb[-1])
    return ControlRule(year, f, ssb, **limits, checks=tuple(checks))


def threshold_from_m(m: float) -> float:
    """The SSB threshold as a share of its target, 1 - M: a year's natural loss below it.

    It is never under a half, or a high M would leave no threshold at all.
    """
    return max(1 - m, 0.5)


def _defined(value: float) -> float | None:
    return None if np.isnan(value) else value
