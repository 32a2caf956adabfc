"""The arithmetic of a projection: many futures of one stock, carried forward side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.limits import LIMITS
from menhaden.models.advice.policies import Outlook, Policy
from menhaden.models.biology.catch_equation import next_year
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.sampling import stratified
from menhaden.models.reference_points.msy import Curve

_MOST_STEPS = 100
_MOST_EACH = 50  # futures of one draw; with more, nearly all of the error is in the draws
_SHORT = 1 - 1e-7  # of a set catch; any less was not taken


@dataclass(frozen=True)
class Plan:
    """A projection's settings, apart from its policies. See ``project``.

    Attributes:
        recruit_years: Or else how many of the last year classes that samples have seen.
    """

    years: int
    seed: int
    recruit_years: Sequence[int] | int = 10
    recruits_by: Literal["period", "ssb_level"] = "period"
    highest_f: float = 3.0
    interim: Mapping[int, float] = field(default_factory=dict)
    futures: int = 1


class Future(NamedTuple):
    """One policy's results, as futures by years. ``ssb`` runs a year past the others, and
    ``interim_ssb`` is that of the years before the policy's."""

    catch: Array
    f: Array
    ssb: Array
    capped: np.typing.NDArray[np.bool_]
    interim_ssb: Array | None = None


class Projector:
    """Arrays with a row for each future. Every policy meets the same random numbers.

    They are stored by column, which makes sums over the few ages several times faster.

    Attributes:
        years: Those of the policy, and the one after.
        interim: The catches of the years between the last with data and those.
        recruit_years: Those whose recruits come again; none if they follow the level of SSB.
        curve: Each future's, if the draws have one. What comes again is then the scatter about it.
        each: The futures of one draw, which lie in neighbouring rows.
    """

    def __init__(self, draws: Sequence[Draw], plan: Plan) -> None:
        first, self.plan, self.each = (
            draws[0],
            plan,
            min(-(-plan.futures // len(draws)), _MOST_EACH),
        )

        def stacked(values: ArrayLike) -> Array:
            return np.asfortranarray(np.repeat(np.array(values, dtype=float), self.each, axis=0))

        def of_life(name: str) -> Array:
            values = np.reshape([getattr(d.life, name) for d in draws], (len(draws), -1))
            return stacked(values * np.ones(len(first.ages)))

        self.selectivity, self.m = of_life("selectivity"), of_life("m")
        self.weight, self._f_before = of_life("catch_weight"), of_life("f_before_spawning")
        self._output = of_life("spawning_output") * np.exp(-of_life("m_before_spawning") * self.m)
        self.limits = {name: stacked([d.limits[name] for d in draws]) for name in LIMITS}
        self.last_f = stacked([d.f[-1] for d in draws])
        self._last_catch = stacked([d.last_catch for d in draws])
        self._next_recruits = stacked([d.next_recruits for d in draws])
        self._past_ssb = np.array([d.ssb for d in draws])
        self._past_recruits = np.array([d.recruits for d in draws])
        self._draw = np.repeat(np.arange(len(draws)), self.each)
        self._plus_group, self._lag = first.life.plus_group, first.lag

        self.interim: dict[int, float] = {}
        while (year := int(first.years[-1]) + 1 + len(self.interim)) in plan.interim:
            self.interim[year] = plan.interim[year]
        self.years = pd.RangeIndex(year, year + plan.years + 1, name="year")
        self._pool = _pool(first, plan)
        self.recruit_years = tuple(first.years[self._pool])
        count = first.unseen + len(self.interim) + plan.years + 1
        quantiles = stratified(count, len(draws), self.each, plan.seed)
        unseen, self._quantiles = np.split(quantiles, [first.unseen])
        self._survival = _survival_errors(draws, self.each, len(self._quantiles), plan.seed)
        self.curve = _curves(draws, self.each) if self._pool.any() else None
        past = np.array([d.strengths for d in draws]) if self.curve else self._past_recruits
        # Strata need the pool in order of size. With one future there are none, and the order of
        # years gives the numbers that the papers' stored reports hold.
        self._pools = np.sort(past[:, self._pool]) if self.each > 1 else past[:, self._pool]
        self._survivors = stacked([d.survivors for d in draws])
        for age, quantile in enumerate(unseen):
            parents = self._past_ssb[self._draw, -1 - age - self._lag]
            estimated = self._past_recruits[self._draw, -1 - age]
            self._survivors[:, age] *= self._recruits(quantile, parents) / estimated

    def run(self, policy: Policy) -> Future:
        """Take the interim catches, and then follow the policy."""
        survivors, f, catch = self._survivors, self.last_f, self._last_catch
        ssb = [*self._past_ssb[self._draw, -self._lag - 1 :].T]
        rows: list[tuple[ArrayLike, ...]] = []
        for at, year in enumerate([*self.interim, *self.years]):
            numbers = next_year(survivors, 0.0, self._plus_group)
            if self._survival is not None:
                numbers[:, 1:] *= self._survival[at]
            own = self.curve and not self._lag  # Fish of age 0 come from this year's spawners.
            parents = self.spawners(numbers, f) if own else ssb[-self._lag]
            recruits = self._recruits(self._quantiles[at], parents)
            if not rows:
                recruits = np.where(np.isnan(self._next_recruits), recruits, self._next_recruits)
            numbers[:, 0] = recruits
            if year == self.years[-1] and not self._f_before.any():
                ssb.append(self.spawners(numbers, f))
                break
            quota = self._quota(policy, year, numbers, f, catch)
            f = self._set_f(policy) if quota is None else self.f_for(numbers, quota)
            catch = self.catch_at(numbers, f)
            ssb.append(self.spawners(numbers, f))
            rows.append((catch, f, catch < _SHORT * (0 if quota is None else quota)))
            survivors = numbers * np.exp(-f[:, None] * self.selectivity - self.m)
        rows = rows[len(self.interim) :][: self.plan.years]
        catches, fs, capped = (np.transpose(column) for column in zip(*rows, strict=True))
        interim, later = np.split(np.transpose(ssb[self._lag + 1 :]), [len(self.interim)], axis=1)
        return Future(catches, fs, later, capped, interim)

    def catch_at(self, numbers: Array, f: ArrayLike) -> Array:
        """The weight that an F takes from these fish."""
        at_age = np.reshape(f, (-1, 1)) * self.selectivity
        z = at_age + self.m
        return np.asarray((numbers * self.weight * at_age / z * -np.expm1(-z)).sum(axis=1))

    def spawners(self, numbers: Array, f: Array) -> Array:
        """The spawning stock, after any fishing that comes before spawning."""
        if self._f_before.any():
            numbers = numbers * np.exp(-self._f_before * f[:, None] * self.selectivity)
        return np.asarray((numbers * self._output).sum(axis=1))

    def f_for(self, numbers: Array, catch: ArrayLike) -> Array:
        """The F that lands a catch, up to the highest allowed.

        Landings are concave in F, so Newton's steps only rise.
        """
        f, rows = np.zeros(len(numbers)), np.arange(len(numbers))
        selected, m, wanted = self.selectivity, self.m, np.broadcast_to(catch, f.shape)
        biomass = numbers * self.weight * selected
        for _ in range(_MOST_STEPS):
            before = f[rows]
            at_age = before[:, None] * selected
            z = at_age + m
            dead = -np.expm1(-z)
            landed = before * (biomass * dead / z).sum(axis=1)
            slope = (biomass * (dead / z * m + at_age * (1 - dead)) / z).sum(axis=1)
            f[rows] = np.minimum(before + (wanted - landed) / slope, self.plan.highest_f)
            left = np.abs(f[rows] - before) > 1e-5 * before  # The error is about its square.
            if not left.any():
                break
            if left.mean() < 0.25:
                rows = rows[left]
                wanted, selected, m, biomass = (x[left] for x in (wanted, selected, m, biomass))
        return f

    def _quota(
        self, policy: Policy, year: int, numbers: Array, last_f: Array, last_catch: Array
    ) -> Array | None:
        """The year's catch; None if the policy sets an F."""
        if year in self.interim:
            return np.asarray(self.interim[year])
        if policy.rule is not None:
            ssb, catch_at = self.spawners(numbers, last_f), partial(self.catch_at, numbers)
            quota = np.asarray(policy.rule(Outlook(year, ssb, self.limits, last_catch, catch_at)))
            if quota.shape not in ((), ssb.shape) or not (quota >= 0).all():
                raise ModelError(
                    f"A control rule gave no catch of 0 or more for every future in {year}. "
                    "Check that the limits which it uses exist."
                )
            return quota
        if policy.catch is None:
            return None
        path = np.atleast_1d(policy.catch)
        return np.asarray(path[min(year - self.years[0], len(path) - 1)])

    def _set_f(self, policy: Policy) -> Array:
        if policy.effort is None:
            return np.full_like(self.last_f, policy.f)
        return policy.effort * self.last_f

    def _pooled(self, quantile: Array) -> Array:
        """One of the pool for each future: its recruits, or their multiple of the curve."""
        return np.asarray(self._pools[self._draw, (quantile * self._pool.sum()).astype(int)])

    def _recruits(self, quantile: Array, ssb: Array) -> Array:
        """One past recruitment for each future, from the pool or from parents like ``ssb``."""
        if self._pool.any():
            return np.asarray(self._pooled(quantile) * (self.curve(ssb) if self.curve else 1))
        parents = self._past_ssb[self._draw, : -self._lag]
        low, high = np.quantile(parents, [0.25, 0.75], axis=1, keepdims=True)
        now = ssb[:, None]
        alike = ((parents < low) == (now < low)) & ((parents > high) == (now > high))
        place = (alike.cumsum(axis=1) <= (quantile * alike.sum(axis=1))[:, None]).sum(axis=1)
        return np.asarray(self._past_recruits[self._draw, self._lag + place])


def _survival_errors(draws: Sequence[Draw], each: int, years: int, seed: int) -> Array | None:
    """Multiples of the survivors by year, future and age, from random numbers of their own."""
    given = [draw.dynamics.survival_sd for draw in draws]
    if all(sd is None for sd in given):
        return None
    none = np.zeros(len(draws[0].ages) - 1)
    spread = np.repeat([none if sd is None else sd for sd in given], each, axis=0)
    errors = np.random.default_rng([seed, 0, 1]).standard_normal((years, *spread.shape))
    return np.asarray(np.exp(spread * errors))


def _curves(draws: Sequence[Draw], each: int) -> Curve | None:
    curves = [draw.dynamics.curve for draw in draws]
    if len({curve and curve.form for curve in curves}) > 1:
        raise ModelError("Stocks that are projected together need one form of curve, or none.")
    values = np.repeat([(curve.alpha, curve.beta) for curve in curves if curve], each, axis=0)
    return curves[0] and Curve(curves[0].form, *values.T)


def _pool(draw: Draw, plan: Plan) -> np.typing.NDArray[np.bool_]:
    """Marks the years whose recruits come again."""
    known, years = draw.years, plan.recruit_years
    if plan.recruits_by == "ssb_level":
        if draw.lag < 1:
            raise ModelError(
                "Recruits can follow the level of SSB only if they are aged 1 or more."
            )
        return known.isin([])  # type: ignore[no-any-return]
    pool = known.isin(
        known[: len(known) - draw.unseen][-years:] if isinstance(years, int) else years
    )
    if not pool.any():
        raise ModelError(f"recruit_years must include one from {known[0]} to {known[-1]}.")
    return np.asarray(pool)
