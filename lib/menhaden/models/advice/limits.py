"""A stock's limits, from rules such as "F30%" and "25% of unfished"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw
from menhaden.models.numerics.arguments import Array

Rule = str | float
_NUMBER = r"\d+(?:\.\d+)?"
F_RULE = re.compile(
    rf"F0\.1|Fmax|Fmed|F(?P<spr>(?=[0.]*[1-9])\d?\d(?:\.\d+)?|100)%"
    rf"|(?P<m>(?=[0.]*[1-9]){_NUMBER})?M|percentile (?P<percentile>100|\d?\d(?:\.\d+)?)"
)
SSB_RULE = re.compile(
    rf"(?:(?P<share>(?=[0.]*[1-9]){_NUMBER})% of )?"
    r"(?P<of>unfished|equilibrium( at target)?)"
)
LIMITS = ("f_threshold", "f_target", "ssb_threshold", "ssb_target")
_USUAL = ("F0.1", "Fmax", "Fmed", "F20%", "F30%", "F40%", "F50%", "F60%", "F70%", "M")
_NEARLY_ALL = 0.95


class Assessed(Protocol):
    """An assessment of any kind."""

    def best(self, recent_years: int) -> Draw:
        """Its best estimate."""


@dataclass(frozen=True)
class Limits:
    """The rules behind a stock's limits. Of several for one limit, the first that exists is used.

    Attributes:
        f_threshold: "F30%", "F0.1", "Fmax", "Fmed", "0.75M", "percentile 50" or a number.
        ssb_threshold: "25% of unfished", "50% of equilibrium" (at the F threshold) or a number.
        years: The first and last year behind a percentile of F, and behind Fmed.
        recent_years: Of selectivity and biology, for per-recruit analysis.
        recruits: The recruitment behind an equilibrium.
        highest_f: A benchmark that needs this at some age is not one that a fleet has.
    """

    f_threshold: Rule | Sequence[Rule] = "F30%"
    f_target: Rule | Sequence[Rule] = "F40%"
    ssb_threshold: Rule | Sequence[Rule] = "50% of equilibrium"
    ssb_target: Rule | Sequence[Rule] = "equilibrium"
    years: tuple[int, int] | None = None
    recent_years: int = 3
    recruits: Literal["mean", "median"] = "mean"
    highest_f: float = 10.0

    def choices(self, limit: str) -> list[Rule]:
        """One limit's rules, in order of preference."""
        given = getattr(self, limit)
        return [given] if isinstance(given, str | float | int) else list(given)

    def values(self, fit: Assessed) -> pd.Series:
        """The last year's ``f`` and ``ssb``, the four limits, and ``f_ratio`` and ``ssb_ratio`` to
        the thresholds. A limit that does not exist is NaN."""
        return pd.Series(judged(fit.best(self.recent_years), self).values)

    def table(self, fit: Assessed) -> pd.DataFrame:
        """These and the usual F benchmarks: ``f``, the ``spr`` that it leaves, and its ``ssb``."""
        draw = fit.best(self.recent_years)
        rules = dict.fromkeys([*self.choices("f_threshold"), *self.choices("f_target"), *_USUAL])
        f = np.array([f_of(rule, draw, self) for rule in rules])
        spr, ssb = (draw.spr_life or draw.life).spr_at(f), equilibrium(f, draw, self)
        names = pd.Index([str(rule) for rule in rules], name="benchmark")
        return pd.DataFrame({"f": f, "spr": spr, "ssb": ssb}, names)

    def settled(self, draws: Sequence[Draw]) -> "Limits":
        """With one rule for each F limit, so that every draw takes the same.

        It is the first that exists in the first draw, and in nearly all the others.
        """

        def usable(rule: Rule) -> bool:
            found = [f_of(rule, draw, self) > 0 for draw in draws]
            return found[0] and bool(np.mean(found) >= _NEARLY_ALL)

        def first(limit: str) -> Any:
            return next(filter(usable, self.choices(limit)), _chosen(limit, draws[0], self)[0])

        return replace(self, f_threshold=first("f_threshold"), f_target=first("f_target"))


def judged(draw: Draw, limits: Limits, best: Draw | None = None) -> Draw:
    """The draw, with its own value of each limit.

    An F limit that comes from past F shrinks as a draw's stock grows, and the equilibrium that it
    leaves then nears the unfished stock: a vast stock that is hardly fished would count as
    depleted. So such an equilibrium keeps the share of unfished that it has in the ``best``.
    """
    return replace(draw, limits={x: _chosen(x, draw, limits, best)[1] for x in LIMITS})


def is_from_past(rule: Rule) -> bool:
    """Whether an F limit comes from the stock's own history."""
    found = F_RULE.fullmatch(str(rule))
    return rule == "Fmed" or bool(found and found["percentile"])


def f_of(rule: Rule, draw: Draw, limits: Limits) -> float:
    """The F of a rule; NaN if there is none."""
    if not isinstance(rule, str):
        return float(rule)
    if (key := (rule, limits.years, limits.highest_f)) not in draw.benchmarks:
        draw.benchmarks[key] = _find_f(rule, draw, limits)
    return draw.benchmarks[key]


def equilibrium(f: Any, draw: Draw, limits: Limits) -> Any:
    """The spawning stock that a lasting F leaves."""
    return draw.life.spawners_at(f) * getattr(np, limits.recruits)(draw.recruits)


def spawners_per_recruit(ssb: Array, recruits: Array, lag: int) -> float:
    """The median over year classes of their parents' SSB, where known, over their own numbers."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(pd.Series(ssb[: max(len(ssb) - lag, 0)] / recruits[lag:]).dropna().median())


def _chosen(limit: str, draw: Draw, limits: Limits, best: Draw | None = None) -> tuple[Rule, float]:
    """A limit's first rule that exists, with its value; or else its first, with NaN."""
    for rule in limits.choices(limit):
        of_f = limit.startswith("f_")
        value = f_of(rule, draw, limits) if of_f else _ssb_of(rule, draw, limits, best)
        if value > 0:
            return rule, value
    return limits.choices(limit)[0], np.nan


def _find_f(rule: str, draw: Draw, limits: Limits) -> float:
    if not (found := F_RULE.fullmatch(rule)):
        raise ModelError(f"{rule!r} is no benchmark: use F0.1, Fmax, Fmed or one such as F20%.")
    life, ages = draw.life, draw.ages
    if percentile := found["percentile"]:
        past = draw.f[_period(draw, limits)]
        return float(np.percentile(past, float(percentile))) if past.size else np.nan
    if rule.endswith("M"):
        low, high = draw.f_ages or [ages[life.selectivity.argmax()]] * 2
        return float(found["m"] or 1) * float(life.m[low - ages[0] : high - ages[0] + 1].mean())
    if found["spr"]:
        f = (draw.spr_life or life).f_spr(float(found["spr"]) / 100)
    elif rule == "Fmed":  # Sissenwine and Shepherd (1987)
        parents = np.where(_period(draw, limits), draw.ssb, np.nan)
        f = life.f_for_spawners(spawners_per_recruit(parents, draw.recruits, draw.lag))
    else:
        f = getattr(draw.yield_life or life, "f01" if rule == "F0.1" else "fmax")
    return f if f is not None and f * life.selectivity.max() < limits.highest_f else np.nan


def _ssb_of(rule: Rule, draw: Draw, limits: Limits, best: Draw | None) -> float:
    if not isinstance(rule, str):
        return float(rule)
    if not (found := SSB_RULE.fullmatch(rule)):
        raise ModelError(f"{rule!r} is no SSB limit. Use one such as 25% of unfished.")
    limit = "f_target" if "target" in found["of"] else "f_threshold"
    share = float(found["share"] or 100) / 100
    f_rule, f = ("", 0.0) if found["of"] == "unfished" else _chosen(limit, draw, limits)
    if best and is_from_past(f_rule):
        f, share = 0.0, share * float(best.life.spr_at(f_of(f_rule, best, limits)))
    return share * float(equilibrium(f, draw, limits))


def _period(draw: Draw, limits: Limits) -> np.typing.NDArray[np.bool_]:
    first, last = limits.years or (-np.inf, np.inf)
    years = draw.years.to_numpy()
    return np.asarray((years >= first) & (years <= last))
