"""Stochastic projections of a stock under a constant catch or a constant F."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import floor
from typing import Any, Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.forward import Pool, Projector
from menhaden.models.advice.limits import LIMITS
from menhaden.words import decimals_for

RECENT_YEARS = 5  # whose recruits make the second case of every projection
_SHORT = 1 - 1e-7  # of a set catch; any less was not taken


@dataclass(frozen=True)
class Policy:
    """A yearly ``catch``; or ``effort``, which is F as a multiple of the last year's; or ``f``.

    ``kind`` is its part among the options: "catch", "no_fishing", "last_f", "limit_f" or "added".
    """

    catch: float | None = None
    effort: float | None = None
    f: float = 0.0
    kind: str = ""

    def __post_init__(self) -> None:
        if not self.kind and self.catch is not None:
            object.__setattr__(self, "kind", "catch")


@dataclass(frozen=True, eq=False)
class Outcome:
    """One policy's future, as frames of draws by years.

    ``ssb`` runs one year past the last catch. ``capped`` marks a catch that the stock could not
    supply.
    """

    catch: pd.DataFrame
    f: pd.DataFrame
    ssb: pd.DataFrame
    capped: pd.DataFrame
    policy: Policy = Policy()


@dataclass(frozen=True, eq=False)
class Projection:
    """``outcomes`` by policy, and each draw's own ``limits``.

    ``recruit_years`` are those resampled; none if recruits follow the level of SSB. ``recent`` is
    the same projection with the recruits of the last five years.
    """

    outcomes: dict[str, Outcome]
    limits: pd.DataFrame
    recruit_years: tuple[int, ...] = ()
    recent: "Projection | None" = None
    _setting: tuple[Projector, Pool] | None = field(default=None, repr=False)
    _searched: dict[float, tuple[float, str]] = field(default_factory=dict, repr=False)
    unit: str = ""

    @property
    def years(self) -> pd.Index:
        """The years of catch, and the one after them."""
        return next(iter(self.outcomes.values())).ssb.columns

    @property
    def catches(self) -> list[str]:
        """The names of the constant catches among the standard policies."""
        return [name for name, o in self.outcomes.items() if o.policy.kind == "catch"]

    @property
    def unattainable(self) -> list[str]:
        """The policies whose catch the stock cannot always supply, in 5% of draws or more."""
        return [name for name, o in self.outcomes.items() if self._row(o)["capped"] >= 0.05]

    def decision_table(self) -> pd.DataFrame:
        """For each policy, the medians of catch, F and final SSB, and the share of draws at risk.

        ``overfishing_first`` is for the first year and ``overfishing`` for any. ``depleted`` is
        for any year after the first, and ``below_target`` for the end. A column that ends in
        ``_recent`` is from ``recent``. A risk is NaN where its limit does not exist.
        """
        table = pd.DataFrame({name: self._row(o) for name, o in self.outcomes.items()}).T
        if self.recent is None:
            return table
        recent = self.recent.decision_table()[["overfishing", "depleted", "ssb_end"]]
        return table.join(recent.add_suffix("_recent"))

    def largest_catch(self, risk: float) -> float | None:
        """The most that can be caught each year, with neither chance above ``risk``.

        The chances are ``overfishing`` and ``depleted``. The catch is rounded down to two digits.
        It is zero where even no fishing leaves depletion too likely, and None with no F threshold.
        """
        if (found := self._search(risk)) is None:
            return None
        places = decimals_for(found[0], 2)
        return round(floor(found[0] * 10.0**places) / 10.0**places, places)

    def limiting_risk(self, risk: float) -> str | None:
        """Whether "overfishing" or "depletion" is what stops ``largest_catch`` from being more."""
        found = self._search(risk)
        return found[1] if found else None

    def with_catch(self, name: str, catch: float) -> "Projection":
        """This projection with one more constant catch, which meets the same random numbers."""
        if self._setting is None:
            raise ModelError("Only a projection from project() can take another catch.")
        outcome = _outcome(*self._setting, Policy(catch=catch, kind="added"), self.years)
        recent = self.recent and self.recent.with_catch(name, catch)
        return replace(self, outcomes=self.outcomes | {name: outcome}, recent=recent)

    def _search(self, risk: float) -> tuple[float, str] | None:
        if self._setting is None or self.limits["f_threshold"].isna().all():
            return None
        if risk in self._searched:
            return self._searched[risk]
        projector, pool = self._setting
        f_limit, ssb_limit = (self.limits[[f"{x}_threshold"]].to_numpy() for x in ("f", "ssb"))
        low, high = 0.0, projector.run(pool, f=f_limit[:, 0])[0][:, 0].max()
        limit = "overfishing"
        while high - low > 1e-4 * high and high > 1e-9:
            catch = (low + high) / 2
            landed, f, ssb = projector.run(pool, catch=catch)
            if (ssb[:, 1:] < ssb_limit).any(axis=1).mean() > risk:
                high, limit = catch, "depletion"
            elif ((f > f_limit) | (landed < _SHORT * catch)).any(axis=1).mean() > risk:
                high, limit = catch, "overfishing"
            else:
                low = catch
        return self._searched.setdefault(risk, (low, limit))

    def _row(self, outcome: Outcome) -> dict[str, float]:
        def chance(values: pd.DataFrame, limit: str) -> float:
            gaps = values.to_numpy() - self.limits[[limit]].to_numpy()
            past = gaps > 0 if limit == "f_threshold" else gaps < 0
            return np.nan if np.isnan(gaps).all() else float(past.any(axis=1).mean())

        return {
            "catch": outcome.catch.mean(axis="columns").median(),
            "f_first": outcome.f.iloc[:, 0].median(),
            "ssb_end": outcome.ssb.iloc[:, -1].median(),
            "overfishing_first": chance(outcome.f.iloc[:, :1], "f_threshold"),
            "overfishing": chance(outcome.f, "f_threshold"),
            "depleted": chance(outcome.ssb.iloc[:, 1:], "ssb_threshold"),
            "below_target": chance(outcome.ssb.iloc[:, -1:], "ssb_target"),
            "capped": outcome.capped.any(axis="columns").mean(),
        }


def policies_for(best: Draw, catches: Sequence[float], unit: str) -> dict[str, Policy]:
    """Each catch, then no fishing, the last year's F, and the target (or else threshold) F."""
    policies = {f"Catch of {x:,.10g} {unit}".strip(): Policy(catch=x) for x in sorted(catches)}
    policies["No fishing"] = Policy(effort=0, kind="no_fishing")
    if (f := best.f[-1]) > 0:
        policies[f"F of {best.years[-1]}"] = Policy(effort=1, kind="last_f")
    target, threshold = best.limits["f_target"], best.limits["f_threshold"]
    usable = target > 0 and not target > threshold
    name, aim = ("Target", target) if usable else ("Threshold", threshold)
    if aim > 0:
        policy = Policy(effort=aim / f) if f > 0 else Policy(f=aim)
        policies[f"{name} F"] = replace(policy, kind="limit_f")
    return policies


def catches_around(last_catch: float) -> list[float]:
    """From half to one and a half times the last catch, each to two significant digits."""
    return sorted({float(f"{last_catch * share:.2g}") for share in (0.5, 0.75, 1, 1.25, 1.5)})


def project_options(
    best: Draw,
    draws: Sequence[Draw],
    catches: Sequence[float],
    *,
    recruit_years: tuple[int, int] | None,
    unit: str,
    **settings: Any,
) -> Projection:
    """``project`` the draws under the standard policies, which the ``best`` estimate sets."""
    policies, pool = policies_for(best, catches, unit), recruit_period(best.years, recruit_years)
    return replace(project(draws, policies, recruit_years=pool, **settings), unit=unit)


def recruit_period(years: Sequence[int], ends: tuple[int, int] | None) -> list[int]:
    """Those of ``years`` whose recruits are resampled: between ``ends``, or the last ten."""
    return list(years[-10:]) if ends is None else [y for y in years if min(ends) <= y <= max(ends)]


def project(
    draws: Sequence[Any],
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
        draws: An ensemble's ``stocks``, or whole assessments of the same years and ages.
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
    stocks = [draw if isinstance(draw, Draw) else draw.best() for draw in draws]
    known = stocks[0].years
    pool = known.isin(recruit_years) if recruits_by == "period" else None
    if pool is not None and not pool.any():
        raise ModelError(f"recruit_years must include one from {known[0]} to {known[-1]}.")
    if pool is None and stocks[0].ages[0] < 1:
        raise ModelError("Recruits can follow the level of SSB only if they are aged 1 or more.")
    projector = Projector(stocks, years, highest_f, seed)
    future = pd.RangeIndex(known[-1] + 1, known[-1] + years + 2, name="year")
    limits = pd.DataFrame([draw.limits for draw in stocks], columns=LIMITS, dtype=float)

    def case(pool: Pool, recent: Projection | None = None) -> Projection:
        outcomes = {
            name: _outcome(projector, pool, each, future) for name, each in policies.items()
        }
        resampled = () if pool is None else tuple(known[pool])
        return Projection(outcomes, limits, resampled, recent, (projector, pool))

    return case(pool, case(known.isin(known[-RECENT_YEARS:])))


def _outcome(projector: Projector, pool: Pool, policy: Policy, future: pd.Index) -> Outcome:
    set_f = policy.f if policy.effort is None else policy.effort * projector.last_f
    found = projector.run(pool, catch=policy.catch, f=set_f)
    catch, f, ssb = (pd.DataFrame(x, columns=future[: x.shape[1]]) for x in found)
    return Outcome(catch, f, ssb, capped=catch < _SHORT * (policy.catch or 0.0), policy=policy)
