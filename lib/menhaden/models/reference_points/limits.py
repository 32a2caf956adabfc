"""The limits of a fitted stock, from rules such as "F30%" and "25% of unfished"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.catch_at_age.fit import StockFit, history
from menhaden.models.catch_at_age.objective import State
from menhaden.models.catch_at_age.stock import Stock
from menhaden.models.reference_points.per_recruit import PerRecruit

Rule = str | float
_NUMBER = r"\d+(?:\.\d+)?"
F_RULE = re.compile(
    rf"F0\.1|Fmax|Fmed|F(?P<spr>[1-9]\d?(?:\.\d+)?)%|(?P<m>(?=[0.]*[1-9]){_NUMBER})?M"
    r"|percentile (?P<percentile>100|\d?\d(?:\.\d+)?)"
)
SSB_RULE = re.compile(
    rf"(?:(?P<share>(?=[0.]*[1-9]){_NUMBER})% of )?"
    r"(?P<of>unfished|equilibrium( at target)?)"
)
LIMITS = ("f_threshold", "f_target", "ssb_threshold", "ssb_target")
_USUAL = ("F0.1", "Fmax", "Fmed", "F20%", "F30%", "F40%", "F50%", "F60%", "F70%", "M")
_NEARLY_ALL = 0.95
_HIGHEST_F = 10.0  # A benchmark that needs more than this at some age is not one that a fleet has.


@dataclass(frozen=True)
class Limits:
    """The rules behind a stock's limits. Of several for one limit, the first that exists is used.

    Attributes:
        f_threshold: "F30%", "F0.1", "Fmax", "Fmed", "0.75M", "percentile 50" or a number.
        ssb_threshold: "25% of unfished", "50% of equilibrium" (at the F threshold) or a number.
        years: The first and last year behind a percentile of F, and behind Fmed.
        recent_years: Of selectivity and biology, for per-recruit analysis.
        recruits: The recruitment behind an equilibrium.
    """

    f_threshold: Rule | Sequence[Rule] = "F30%"
    f_target: Rule | Sequence[Rule] = "F40%"
    ssb_threshold: Rule | Sequence[Rule] = "50% of equilibrium"
    ssb_target: Rule | Sequence[Rule] = "equilibrium"
    years: tuple[int, int] | None = None
    recent_years: int = 3
    recruits: Literal["mean", "median"] = "mean"

    def choices(self, limit: str) -> list[Rule]:
        """One limit's rules, in order of preference."""
        given = getattr(self, limit)
        return [given] if isinstance(given, str | float | int) else list(given)

    def settled(self, draws: Sequence["Equilibrium"]) -> "Limits":
        """With one rule for each F limit, so that every draw takes the same.

        It is the first that exists in the first draw, and in nearly all the others.
        """

        def usable(rule: Rule) -> bool:
            found = [draw.f(rule) > 0 for draw in draws]
            return found[0] and bool(np.mean(found) >= _NEARLY_ALL)

        def first(limit: str) -> Any:
            return next(filter(usable, self.choices(limit)), draws[0].chosen(self, limit)[0])

        return replace(self, f_threshold=first("f_threshold"), f_target=first("f_target"))

    def values(self, fit: StockFit) -> pd.Series:
        """The last year's ``f`` and ``ssb``, the four limits, and ``f_ratio`` and ``ssb_ratio`` to
        the thresholds. A limit that does not exist is NaN."""
        return pd.Series(Equilibrium(fit.stock, fit.state, self).status(self))

    def table(self, fit: StockFit) -> pd.DataFrame:
        """These and the usual F benchmarks: ``f``, the ``spr`` that it leaves, and its ``ssb``."""
        equilibrium = Equilibrium(fit.stock, fit.state, self)
        rules = dict.fromkeys([*self.choices("f_threshold"), *self.choices("f_target"), *_USUAL])
        f = np.array([equilibrium.f(rule) for rule in rules])
        life = equilibrium.life
        columns = {"f": f, "spr": life.spr_at(f), "ssb": life.spawners_at(f) * equilibrium.recruits}
        return pd.DataFrame(columns, pd.Index([str(rule) for rule in rules], name="benchmark"))


class Equilibrium:
    """A fitted stock under its recent selectivity and biology, with F as the stock defines it.

    It keeps only what limits and projections need, since an ensemble holds a thousand.
    """

    def __init__(self, stock: Stock, state: State, limits: Limits) -> None:
        self.years, self.ages, self._f_ages = stock.years, stock.ages, stock.f_ages
        self.history, self._known = history(stock, state), dict[str, float]()
        self.survivors = np.exp(state.cohorts.log_numbers[-1] - state.z[-1])
        first, last = limits.years or (-np.inf, np.inf)
        self._period = (stock.years.to_numpy() >= first) & (stock.years.to_numpy() <= last)
        recent, fleets = slice(-limits.recent_years, None), len(stock.fleets)
        fished = np.flatnonzero(state.f.any(axis=(1, 2)))[recent]
        f = state.f[fished, :fleets].mean(axis=0)
        weights = [(s.weight if s.mass is None else s.mass)[recent].mean(0) for s in stock.fleets]
        before = stock.spawning_time[recent].mean(axis=0)
        self.life = PerRecruit(
            selectivity=f.sum(axis=0) / stock.reported_f(f.sum(axis=0)),
            m=stock.m[recent].mean(axis=0),
            catch_weight=np.average(weights, axis=0, weights=f + 1e-300),
            spawning_output=stock.spawning[recent].mean(axis=0),
            plus_group=stock.plus_group,
            f_before_spawning=before[:, 0],
            m_before_spawning=before[:, 1],
            checks=(),
        )
        self.recruits = float(getattr(np, limits.recruits)(self.history[:, 2]))

    def status(self, limits: Limits) -> dict[str, float]:
        """See ``Limits.values``."""
        ssb, f, _ = self.history[-1]
        found = {limit: self.chosen(limits, limit)[1] for limit in LIMITS}
        ratios = {"f_ratio": f / found["f_threshold"], "ssb_ratio": ssb / found["ssb_threshold"]}
        return {"f": f, "ssb": ssb, **found, **ratios}

    def chosen(self, limits: Limits, limit: str) -> tuple[Rule, float]:
        """A limit's first rule that exists, with its value; or else its first, with NaN."""
        rules = limits.choices(limit)
        values = (self.f(r) if limit.startswith("f_") else self._ssb(r, limits) for r in rules)
        return next((x for x in zip(rules, values, strict=True) if x[1] > 0), (rules[0], np.nan))

    def f(self, rule: Rule) -> float:
        """The F of a rule; NaN if there is none."""
        if not isinstance(rule, str):
            return float(rule)
        if rule not in self._known:
            self._known[rule] = self._find_f(rule)
        return self._known[rule]

    def _find_f(self, rule: str) -> float:
        if not (found := F_RULE.fullmatch(rule)):
            raise ModelError(f"{rule!r} is no F limit. Use one such as F30% or percentile 50.")
        life, ages, period, (ssb, past_f, recruits) = (
            self.life,
            self.ages,
            self._period,
            self.history.T,
        )
        if percentile := found["percentile"]:
            return (
                float(np.percentile(past_f[period], float(percentile))) if period.any() else np.nan
            )
        if rule.endswith("M"):
            low, high = self._f_ages or [ages[life.selectivity.argmax()]] * 2
            return float(found["m"] or 1) * float(life.m[low - ages[0] : high - ages[0] + 1].mean())
        if found["spr"]:
            f = life.f_spr(float(found["spr"]) / 100)
        elif rule == "Fmed":
            born = max(len(ssb) - ages[0], 0)
            per_recruit = (ssb[:born] / recruits[ages[0] :])[period[:born]]
            f = life.f_for_spawners(float(np.median(per_recruit))) if per_recruit.size else None
        else:
            f = life.f01 if rule == "F0.1" else life.fmax
        return f if f and f * life.selectivity.max() < _HIGHEST_F else np.nan

    def _ssb(self, rule: Rule, limits: Limits) -> float:
        if not isinstance(rule, str):
            return float(rule)
        if not (found := SSB_RULE.fullmatch(rule)):
            raise ModelError(f"{rule!r} is no SSB limit. Use one such as 25% of unfished.")
        limit = "f_target" if "target" in found["of"] else "f_threshold"
        f = 0.0 if found["of"] == "unfished" else self.chosen(limits, limit)[1]
        return float(found["share"] or 100) / 100 * float(self.life.spawners_at(f)) * self.recruits
