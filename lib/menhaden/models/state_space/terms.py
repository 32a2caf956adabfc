"""The whole likelihood. Each term takes one year, and yields the distributions that it adds.

N is numbers, a is age, a prime marks the year before, and e is a normal error.
"""

from collections.abc import Iterator

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from menhaden.models.numerics.arguments import Array
from menhaden.models.state_space.densities import Counts, Density, Normal
from menhaden.models.state_space.settings import AtAge
from menhaden.models.state_space.step import Symbol
from menhaden.models.state_space.year import LEAST_SD, Year, age_of
from menhaden.models.stocks.priors import SCALE_SD, most_log_recruits
from menhaden.models.stocks.stock import RECRUITMENT_SD, Source

PRIORS, MEAN_RECRUITS = "Priors", "mean ln recruits"
_FIRST_SD = 5.0  # of the first year's states about their rough values: all but flat
_LEAST_ERROR = 0.05  # No source may run away to an exact fit.
_LOG_THETA = (0.0, -9.0, 5.0)  # its start and bounds


def recruitment(year: Year) -> Iterator[Density]:
    """ln R = ln R' + e for a walk; or else mean + rho (ln R' - mean) + e, where rho may be 0."""
    stock, kind, recruits = year.stock, year.settings.recruits, year.log_numbers[0]
    sd, rough = recruitment_sd(year), np.log(year.rough[:, 0])
    if kind == "walk":
        yield _after_first(year, "Changes in recruits", recruits, year.before(recruits), sd, rough)
        return
    mean = year.parameter(MEAN_RECRUITS, rough.mean())
    rho = year.correlation("recruits") if kind == "ar1" else 0
    yield _stationary(year, "Changes in recruits", recruits, mean, sd, rho)
    if np.isfinite(most := most_log_recruits(stock)):  # half-normal, on the stock's size
        excess = ca.fmax(mean - year.given(np.full(len(rough), most)), 0)
        yield Normal(PRIORS, excess, 0, SCALE_SD, seen=year.last)


def survival(year: Year) -> Iterator[Density]:
    """ln N[a + 1] = ln N'[a] - Z'[a] + e. A plus group also keeps its own survivors."""
    left = year.before(year.log_numbers - year.z)
    expected, groups = left[:-1], year.settings.survival_sd
    if year.stock.plus_group:
        expected[-1] = ca.log(ca.exp(left[-2]) + ca.exp(left[-1]))
    sd: Symbol = LEAST_SD
    if "survival" in year.settings.random:
        names = (year.shared("N", groups, at, "survival") for at in range(1, left.numel()))
        sd = ca.vertcat(*(year.sd(name, 0.2) for name in names))
    rough = np.log(year.rough[:, 1:])
    yield _after_first(year, "Changes in survival", year.log_numbers[1:], expected, sd, rough)


def fishing(year: Year) -> Iterator[Density]:
    """ln F = ln F' + e for each fleet. Where each age has its own F, e is AR(1) across ages."""
    for fleet in year.stock.fleets:
        (log_f, rough), name, rho = year.walks[fleet.name], f"{fleet.name} F", 0
        names = [name]
        if given := year.settings.at_age.get(fleet.name):
            groups = year.f_groups(fleet)
            firsts = [groups.index(group) for group in dict.fromkeys(groups) if group >= 0]
            names = [year.shared("F", given.f_sd, at, name) for at in firsts]
            rho = year.correlation(name) if given.f_correlated and len(firsts) > 1 else 0
        sd = ca.vertcat(*(year.sd(each, 0.25) for each in names))
        yield _after_first(year, "Changes in F", log_f, year.before(log_f), sd, rough, rho)


def drifts(year: Year) -> Iterator[Density]:
    """d = rho d' + e, added to ln M, ln q or ln selectivity. Across ages, e is AR(1)."""
    for name, drift in year.drifts.items():
        sd, rho = year.sd(name, 0.1), year.correlation(f"{name} over years")
        across = year.correlation(f"{name} over ages") if drift.numel() > 1 else 0
        yield _stationary(year, "Drift", drift, 0, sd, rho, across)


def catches(year: Year) -> Iterator[Density]:
    """C = N F / Z (1 - exp(-Z)). Either each age is lognormal, or the landings are.

    A fleet that is seen at age falls back on its landings in a year without ages.
    """
    for fleet in year.stock.fleets:
        landed = fleet.seen
        if fleet.name in year.settings.at_age:
            landed = landed & (fleet.sample_size == 0)
            yield _catch_at_age(year, fleet)
        if landed.any():
            yield _totals(
                year, "Landings", fleet, landed, year.given(np.nan_to_num(fleet.sd, nan=1))
            )


def indices(year: Year) -> Iterator[Density]:
    """I = q sum of selectivity weight N exp(-t Z), lognormal. A survey's ages may be correlated."""
    for survey in year.stock.surveys:
        found = [index for index in year.stock.indices if index.survey == survey]
        by_age = dict(sorted((at, s) for s in found if (at := age_of(s)) is not None))
        for index in found:
            if age_of(index) is None:
                yield _totals(year, survey, index, index.seen, index_sd(year, index))
        if by_age:
            values = np.column_stack([index.total for index in by_age.values()])
            mean = ca.vertcat(*(year.log_total(index) for index in by_age.values()))
            sd = ca.vertcat(*(index_sd(year, index) for index in by_age.values()))
            yield _at_age(year, survey, list(by_age), values, mean, sd)


def compositions(year: Year) -> Iterator[Density]:
    """Each sample's ages are Dirichlet-multinomial, or multinomial, about the fish found."""
    for source in year.stock.sources:
        if year.has_composition(source):
            counts = year.given(source.shares * source.sample_size[:, None])
            cells = [(source.name, age) for age in year.stock.ages]
            yield Counts(
                f"{source.name} ages", counts, _shares(year, source), theta(year, source), cells
            )


def selectivity_priors(year: Year) -> Iterator[Density]:
    """The catch-at-age model's wide priors, which hold the parts that the data leave free."""
    curves, count = set(year.layout.local[..., 1:].ravel()), len(year.years)
    for one, other, gap, sd in zip(*year.layout.priors, strict=True):
        if max(one, other) in curves:
            difference = year.placed([one] * count) - year.placed([other] * count)
            yield Normal(PRIORS, difference, gap, sd, seen=year.last)


TERMS = (recruitment, survival, fishing, drifts, catches, indices, compositions, selectivity_priors)


def _shares(year: Year, source: Source) -> Symbol:
    """Of each age, among those that the source samples."""
    sampled = ~np.isnan(source.shares) | (source.sample_size == 0)[:, None]
    if source.oldest is not None:
        sampled &= np.arange(sampled.shape[1]) <= source.oldest[:, None]
    found = year.given(sampled) * ca.exp(year.log_sampled(source))
    return found / ca.sum1(found)


def recruitment_sd(year: Year) -> Symbol:
    """As set, or else estimated. That of a walk is of its yearly steps."""
    if not year.stock.widen_recruitment_sd:
        return year.stock.recruitment_sd
    return year.sd(year.shared("N", year.settings.survival_sd, 0, "recruits"), RECRUITMENT_SD)


def theta(year: Year, source: Source) -> Symbol | None:
    """That of its Dirichlet-multinomial, if it has one."""
    if not (year.settings.dirichlet and year.has_composition(source)):
        return None
    return ca.exp(year.parameter(f"ln theta of {source.name} ages", *_LOG_THETA))


def index_sd(year: Year, index: Source) -> Symbol:
    """As given; or else estimated, for the whole survey or for its group of ages."""
    if not index.estimate_sd:
        return year.given(np.nan_to_num(index.sd, nan=1))
    if (at := age_of(index)) is None:
        return year.sd(index.name, 0.5, _LEAST_ERROR)
    return sd_at_age(year, index.survey, at)


def sd_at_age(year: Year, name: str, at: int) -> Symbol:
    """Of a fleet's or a survey's errors at the age in this place."""
    groups = year.settings.at_age.get(name, AtAge()).sd
    return year.sd(year.shared("sd", groups, at, name), 0.5, _LEAST_ERROR)


def _catch_at_age(year: Year, fleet: Source) -> Normal:
    """The landings, shared out by the samples. A zero has no logarithm, and counts as missing."""
    sampled = np.where((fleet.sample_size > 0)[:, None], fleet.shares, np.nan)
    each = np.nansum(sampled * fleet.weight, axis=1)
    catch = sampled * (fleet.total / np.where(each > 0, each, np.nan))[:, None]
    mean = year.log_sampled(fleet)
    if (unsampled := np.isnan(sampled) & (each > 0)[:, None]).any():
        # Their landings went to the other ages.
        landed = year.given(fleet.weight) * year.catch[fleet.name]
        mean = mean - ca.log(1 - ca.dot(year.given(unsampled), landed) / ca.sum1(landed))
    places = np.flatnonzero(year.fished[fleet.name].any(axis=0)).tolist()
    sd = ca.vertcat(*(sd_at_age(year, fleet.name, at) for at in places))
    return _at_age(year, fleet.name, places, catch[:, places], mean[places], sd)


def _at_age(
    year: Year, name: str, places: list[int], values: Array, mean: Symbol, sd: Symbol
) -> Normal:
    """Errors at two ages have a correlation of 0.5 to the power of the distance between them."""
    rho: Symbol = 0
    if (groups := year.settings.at_age.get(name, AtAge()).correlation) and len(places) > 1:
        steps = {
            at: ca.exp(
                year.parameter(year.shared("rho", groups, at, f"ln gap in {name}"), 0, -5, 3)
            )
            for at in range(places[0], places[-1])
            if groups[at] >= 0
        }
        spans = map(range, places, places[1:])
        rho = 0.5 ** ca.vertcat(*(sum(steps.get(at, 50) for at in span) for span in spans))
    logs = year.given(np.log(np.where(values > 0, values, 1)))
    cells = [(name, age) for age in year.stock.ages[places]]
    return Normal(name, logs, mean, sd, seen=year.given(values > 0), rho=rho, cells=cells)


def _totals(year: Year, part: str, source: Source, seen: NDArray[np.bool_], sd: Symbol) -> Normal:
    logs, cells = year.given(np.log(np.where(seen, source.total, 1))), [(source.name, None)]
    return Normal(part, logs, year.log_total(source), sd, seen=year.given(seen), cells=cells)


def _after_first(
    year: Year, part: str, value: Symbol, mean: Symbol, sd: Symbol, rough: Array, rho: Symbol = 0
) -> Normal:
    """A process that starts anywhere."""
    past, first = year.past, 1 - year.past
    mean, sd = past * mean + first * year.given(rough), past * sd + first * _FIRST_SD
    return Normal(part, value, mean, sd, rho=past * rho)


def _stationary(
    year: Year, part: str, value: Symbol, mean: Symbol, sd: Symbol, rho: Symbol, across: Symbol = 0
) -> Normal:
    """AR(1) over the years, with a spread of ``sd`` about ``mean`` in each."""
    rho = year.past * rho
    expected = mean + rho * (year.before(value) - mean)
    return Normal(part, value, expected, sd * ca.sqrt(1 - rho**2), rho=across)
