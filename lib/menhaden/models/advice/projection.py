"""Stochastic projections of a stock, and the tables that a committee chooses a catch from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.catch_limit import (
    Advice,
    CatchSearch,
    Level,
    chance,
    margins,
    round_down,
)
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.forward import Future, Plan, Projector
from menhaden.models.advice.policies import Policy, policies_for

RECENT_YEARS = 5  # whose recruits make the second case of every projection
_RISKS = {"f_threshold": "overfishing", "ssb_threshold": "depletion"}


@dataclass(frozen=True, eq=False)
class Outcome:
    """One policy's results, as frames of futures by years.

    ``ssb`` runs one year past the last catch. ``capped`` marks a catch that the stock could not
    supply.
    """

    catch: pd.DataFrame
    f: pd.DataFrame
    ssb: pd.DataFrame
    capped: pd.DataFrame
    policy: Policy = field(default_factory=Policy)


@dataclass(frozen=True, eq=False)
class Projection:
    """``outcomes`` by policy, and each future's own ``limits``.

    Attributes:
        recruit_years: Those resampled; none if recruits follow the level of SSB.
        recent: The same projection with the recruits of the last five years.
        each_year: Whether a risk is the highest of the years' own, and not that of some year.
        shares: Of the catch by fleet, where they are not today's.
        stocks: The draws that it starts from.
    """

    outcomes: dict[str, Outcome]
    limits: pd.DataFrame
    recruit_years: tuple[int, ...] = ()
    recent: "Projection | None" = None
    unit: str = ""
    each_year: bool = False
    stocks: Sequence[Draw] = field(default=(), repr=False)
    _search: CatchSearch | None = field(default=None, repr=False)
    shares: Mapping[str, float] | None = None

    @property
    def years(self) -> pd.Index:
        """The years of catch, and the one after them."""
        return next(iter(self.outcomes.values())).ssb.columns

    @property
    def interim(self) -> dict[int, float]:
        """The catches that are taken before those years."""
        return self.search.projector.interim

    @property
    def catches(self) -> list[str]:
        """The names of the constant catches among the standard policies."""
        return self.named("catch")

    def named(self, *kinds: str) -> list[str]:
        """The names of the policies of these kinds."""
        return [name for name, outcome in self.outcomes.items() if outcome.policy.kind in kinds]

    @property
    def unattainable(self) -> list[str]:
        """The policies whose catch the stock cannot always supply, in 5% of draws or more."""
        return list(self._table.index[self._table["capped"] >= 0.05])

    def decision_table(self) -> pd.DataFrame:
        """For each policy, the medians of catch, F and final SSB, and the share of futures at risk.

        ``overfishing_first`` is for the first year. ``overfishing`` and ``above_target``, which is
        of F, are for any; ``depleted`` is for any year after the first, and ``below_target`` for
        the end. A column that ends in ``_recent`` is from ``recent``. A risk is NaN where its limit
        does not exist.
        """
        if self.recent is None:
            return self._table.copy()
        recent = self.recent._table[["overfishing", "depleted", "ssb_end", "above_target"]]
        return self._table.join(recent.add_suffix("_recent"))

    def advice(self, risk: float, limit: Level = "threshold") -> Advice | None:
        """The most that can be caught each year within a risk; None with no such limit on F.

        For "threshold", neither overfishing nor depletion may be likelier than ``risk``. For
        "target", it is the chance that F passes its target.
        """
        return (
            self.search.advice(risk, limit) if self._search and self.search.exists(limit) else None
        )

    def largest_catch(self, risk: float) -> float | None:
        """The ``catch`` of the ``advice`` at the thresholds."""
        advice = self.advice(risk)
        return advice.catch if advice else None

    def limiting_risk(self, risk: float) -> str | None:
        """Whether "overfishing" or "depletion" is what stops ``largest_catch`` from being more."""
        advice = self.advice(risk)
        return _RISKS[advice.limit] if advice else None

    def catches_by_risk(self, risks: Iterable[float], limit: Level = "target") -> pd.DataFrame:
        """For each chance that F passes a limit, the catch for ``all_years`` and for each year.

        A year's own catch follows those of the years before it. Empty with no such limit.
        """
        rows, search = {}, self.search
        for risk in sorted(risks) if search.exists(limit) else ():
            together = search.largest(risk, [f"f_{limit}"])[0]
            rows[risk] = [round_down(x, 0) for x in (together, *search.yearly(risk, limit))]
        columns = ["all_years", *self.years[:-1]]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("risk")

    def risks_by_change(self, quota: float, changes: Iterable[float]) -> pd.DataFrame:
        """For each change in a ``quota``, as a share, each year's chance that F passes its limits.

        The columns are ``catch``, then such as ``f_target_2024`` and ``f_threshold_2024``.
        """
        rows, projector = {}, self.search.projector
        for change in sorted(changes):
            catch = quota * (1 + change)
            past = margins(projector.run(Policy(catch)), projector.limits)
            rows[change] = {"catch": catch} | {
                f"{limit}_{year}": chance(past[limit][:, [at]])
                for limit in ("f_target", "f_threshold")
                for at, year in enumerate(self.years[:-1])
            }
        return pd.DataFrame.from_dict(rows, "index").rename_axis("change")

    def rebuilding(self, wanted: float = 0.5) -> pd.DataFrame:
        """For each policy, the first ``year`` in which SSB is at its target with the ``wanted``
        chance, and that ``chance``. If there is no such year, the chance is the last year's."""
        rows, target = {}, self.limits[["ssb_target"]].to_numpy()
        for name, outcome in self.outcomes.items():
            chances = (outcome.ssb >= target).mean()
            year = next(iter(chances.index[chances >= wanted]), np.nan)
            rows[name] = {"year": year, "chance": chances.get(year, chances.iloc[-1])}
        return pd.DataFrame.from_dict(rows, "index")

    @cached_property
    def past_ssb(self) -> pd.DataFrame:
        """By future, the spawning stock of the last ten years with data, and of the interim."""
        projector, first = self.search.projector, self.stocks[0]
        past = np.repeat([draw.ssb[-10:] for draw in self.stocks], projector.each, axis=0)
        interim = projector.run(Policy()).interim_ssb
        return pd.DataFrame(np.c_[past, interim], columns=[*first.years[-10:], *self.interim])

    def with_catch(self, name: str, catch: float, kind: str = "added") -> "Projection":
        """This projection with one more constant catch, which meets the same random numbers."""
        outcome = _outcome(self.search.projector, Policy(catch=catch, kind=kind))
        recent = self.recent and self.recent.with_catch(name, catch, kind)
        return replace(self, outcomes=self.outcomes | {name: outcome}, recent=recent)

    @property
    def search(self) -> CatchSearch:
        if self._search is None:
            raise ModelError("Only a projection from project() can take another catch.")
        return self._search

    @cached_property
    def _table(self) -> pd.DataFrame:
        return pd.DataFrame({name: self._row(o) for name, o in self.outcomes.items()}).T

    def _row(self, outcome: Outcome) -> dict[str, float]:
        frames = outcome.catch, outcome.f, outcome.ssb, outcome.capped
        future = Future(*(frame.to_numpy() for frame in frames))
        past = margins(future, {name: x.to_numpy() for name, x in self.limits.items()})
        risks = {name: chance(x, each_year=self.each_year) for name, x in past.items()}
        return {
            "catch": float(np.median(future.catch.mean(axis=1))),
            "f_first": float(np.median(future.f[:, 0])),
            "ssb_end": float(np.median(future.ssb[:, -1])),
            "overfishing_first": chance(past["f_threshold"][:, :1]),
            "overfishing": risks["f_threshold"],
            "depleted": risks["ssb_threshold"],
            "below_target": chance(past["ssb_target"][:, -1:]),
            "capped": float(future.capped.any(axis=1).mean()),
            "above_target": risks.get("f_target", np.nan),
        }


def project(
    draws: Sequence[Any],
    policies: Mapping[str, Policy],
    *,
    years: int,
    recruit_years: Sequence[int] | None = None,
    recruits_by: Literal["period", "ssb_level"] = "period",
    highest_f: float = 3.0,
    seed: int,
    interim: Mapping[int, float] | None = None,
    futures: int = 1,
    each_year: bool = False,
    unit: str = "",
) -> Projection:
    """Carry each draw's stock forward with its own M, selectivity, weights and recruits.

    Args:
        draws: An ensemble's ``stocks``, or whole assessments of the same years and ages.
        recruit_years: The years whose recruits are resampled, for ``recruits_by="period"``. By
            default they are the last ten that samples have seen. Later ones are resampled too.
            Where the draws have a curve, it is their scatter about it that is resampled.
        recruits_by: "ssb_level" resamples instead from all year classes whose parent SSB was in
            the same band (lowest quarter, middle half or highest quarter), which gives the
            conditional probabilities of Table 4.1 in Vaughan et al. (2001).
        highest_f: A catch that needs a full F above this is cut to what this F takes.
        interim: Catches by year. The policies start after those that run on from the last data.
        futures: How many in all. Every draw has the same number, from 1 to 50.
        each_year: Makes a risk the highest of the years' own chances, and not that of some year.

    Every policy meets the same random numbers, so their differences are not noise. Fish younger
    than the age of recruitment are left out: a set catch comes wholly from the older ones.
    """
    if not draws:
        raise ModelError("A projection needs at least one assessment to start from.")
    stocks = [draw if isinstance(draw, Draw) else draw.best() for draw in draws]
    pool = 10 if recruit_years is None else recruit_years
    plan = Plan(years, seed, pool, recruits_by, highest_f, interim or {}, futures)

    def case(plan: Plan, recent: Projection | None = None) -> Projection:
        projector = Projector(stocks, plan)
        outcomes = {name: _outcome(projector, policy) for name, policy in policies.items()}
        limits, search = pd.DataFrame(projector.limits), CatchSearch(projector, each_year)
        resampled = projector.recruit_years
        return Projection(outcomes, limits, resampled, recent, unit, each_year, stocks, search)

    return case(plan, case(replace(plan, recruit_years=RECENT_YEARS, recruits_by="period")))


def project_options(
    best: Draw,
    draws: Sequence[Draw],
    catches: Sequence[float],
    *,
    recruit_years: tuple[int, int] | None,
    unit: str,
    today: float | None = None,
    policies: Mapping[str, Policy] | None = None,
    **settings: Any,
) -> Projection:
    """``project`` under the standard policies, which the ``best`` estimate sets, and any others."""
    every = policies_for(best, catches, unit, today) | dict(policies or {})
    pool = recruit_years and recruit_period(best.years, recruit_years)
    return project(draws, every, recruit_years=pool, unit=unit, **settings)


def recruit_period(years: Sequence[int], ends: tuple[int, int] | None) -> list[int]:
    """Those of ``years`` whose recruits are resampled: between ``ends``, or the last ten."""
    return list(years[-10:]) if ends is None else [y for y in years if min(ends) <= y <= max(ends)]


def _outcome(projector: Projector, policy: Policy) -> Outcome:
    future, years = projector.run(policy), projector.years
    catch, f, ssb, capped = (pd.DataFrame(x, columns=years[: x.shape[1]]) for x in future[:4])
    return Outcome(catch, f, ssb, capped, policy)
