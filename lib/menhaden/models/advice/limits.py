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
from menhaden.models.reference_points.msy import Curve

Rule = str | float
_NUMBER = r"\d+(?:\.\d+)?"
F_RULE = re.compile(
    rf"F0\.1|Fmax|Fmed|F(?P<spr>(?=[0.]*[1-9])\d?\d(?:\.\d+)?|100)%"
    rf"|(?P<m>(?=[0.]*[1-9]){_NUMBER})?(?:M|Fmsy)"
    r"|percentile (?P<percentile>100|\d?\d(?:\.\d+)?)"
)
SSB_RULE = re.compile(
    rf"(?:(?P<share>(?=[0.]*[1-9]){_NUMBER})% of )?"
    r"(?P<of>unfished|SSBmsy|equilibrium( at target)?)"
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
        f_threshold: "F30%", "F0.1", "Fmax", "Fmed", "Fmsy", "0.75M", "percentile 50" or a number.
        ssb_threshold: "25% of unfished", "50% of equilibrium" (at the F threshold),
            "50% of SSBmsy" or a number. MSY exists only where the fit has a curve.
        years: The first and last year behind a percentile of F, and behind Fmed.
        recent_years: Of selectivity and biology, for per-recruit analysis.
        recruits: The recruitment behind an equilibrium; or with a curve, the scatter about it.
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

    def msy(self, draw: Draw) -> pd.Series:
        """The greatest lasting ``catch``, with its ``f`` and ``ssb``; NaN if there is none."""
        f, curve = f_of("Fmsy", draw, self), _usual_curve(draw, self)
        found = [curve.yield_at(f, draw.life), f, equilibrium(f, draw, self)] if curve else np.nan
        return pd.Series(found, ["catch", "f", "ssb"], dtype=float)

    def settled(self, draws: Sequence[Draw]) -> "Limits":
        """With one rule for each F limit, so that every draw takes the same.

        It is the first that exists in the first draw, and in nearly all the others.
        """

        def usable(rule: Rule) -> bool:
            found = [f_of(rule, draw, self) > 0 for draw in draws]
            return found[0] and bool(np.mean(found) >= _NEARLY_ALL)

        def first(limit: str) -> Any:
            return next(filter(usable, self.choices(limit)), _chosen(limit, draws[0], self)[0])

        def by_msy(limit: str) -> Any:
            """Likewise, SSBmsy is taken by every draw or by none."""
            rules = self.choices(limit)
            others = [rule for rule in rules if not str(rule).endswith("SSBmsy")]
            if others == rules or not others:
                return getattr(self, limit)
            return rules[0] if rules[0] not in others and usable("Fmsy") else others

        return replace(
            self,
            f_threshold=first("f_threshold"),
            f_target=first("f_target"),
            ssb_threshold=by_msy("ssb_threshold"),
            ssb_target=by_msy("ssb_target"),
        )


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
    if (key := (rule, limits.years, limits.highest_f, limits.recruits)) not in draw.benchmarks:
        draw.benchmarks[key] = _find_f(rule, draw, limits)
    return draw.benchmarks[key]


def equilibrium(f: Any, draw: Draw, limits: Limits) -> Any:
    """The spawning stock that a lasting F leaves."""
    if curve := _usual_curve(draw, limits):
        return curve.spawners_at(f, draw.life)
    return draw.life.spawners_at(f) * getattr(np, limits.recruits)(draw.recruits)


def spawners_per_recruit(ssb: Array, recruits: Array, lag: int) -> float:
    """The median over year classes of their parents' SSB, where known, over their own numbers."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(pd.Series(ssb[: max(len(ssb) - lag, 0)] / recruits[lag:]).dropna().median())


def _usual_curve(draw: Draw, limits: Limits) -> Curve | None:
    """The draw's curve, raised to the mean or the median of the year classes about it."""
    if not (curve := draw.dynamics.curve):
        return None
    return replace(curve, alpha=curve.alpha * getattr(np, limits.recruits)(draw.strengths))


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
    elif rule.endswith("Fmsy"):
        curve = _usual_curve(draw, limits)
        most = curve.f_msy(life) if curve else None
        f = most and float(found["m"] or 1) * most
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
    if found["of"] == "SSBmsy":
        return share * float(equilibrium(f_of("Fmsy", draw, limits), draw, limits))
    f_rule, f = ("", 0.0) if found["of"] == "unfished" else _chosen(limit, draw, limits)
    if best and is_from_past(f_rule):
        f = f_of(f_rule, best, limits)
        left = best.life.spr_at(f)
        if best.dynamics.curve:
            left = equilibrium(f, best, limits) / equilibrium(0.0, best, limits)
        f, share = 0.0, share * float(left)
    return share * float(equilibrium(f, draw, limits))


def _period(draw: Draw, limits: Limits) -> np.typing.NDArray[np.bool_]:
    first, last = limits.years or (-np.inf, np.inf)
    years = draw.years.to_numpy()
    return np.asarray((years >= first) & (years <= last))
