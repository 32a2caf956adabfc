"""How the stock is seen. Each term takes one year, and yields the distributions that it adds."""

from collections.abc import Iterator

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from menhaden.models.numerics.arguments import Array
from menhaden.models.state_space.densities import Counts, Density, Normal
from menhaden.models.state_space.lengths import USUAL_CV, length_key
from menhaden.models.state_space.processes import PRIORS
from menhaden.models.state_space.settings import AtAge
from menhaden.models.state_space.step import Symbol
from menhaden.models.state_space.year import Year, age_of
from menhaden.models.stocks.stock import Source

_LEAST_ERROR = 0.05  # No source may run away to an exact fit.
_LOG_THETA = (0.0, -9.0, 5.0)  # its start and bounds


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


def lengths(year: Year) -> Iterator[Density]:
    """Likewise for lengths, about the sum over ages of the fish found times P(length | age)."""
    for source in year.stock.sources:
        if source.lengths and (counts := source.lengths.over(year.years)).any():
            part, known = f"{source.name} lengths", source.lengths.growth["cv"].notna().all()
            cv = USUAL_CV if known else year.sd(f"{part} at age, over their mean", USUAL_CV)
            found = length_key(source.lengths, cv) @ year.met(source)
            shares, cells = found / ca.sum1(found), [(source.name, None)] * counts.shape[1]
            yield Counts(part, year.given(counts), shares, _theta(year, part), cells)


def selectivity_priors(year: Year) -> Iterator[Density]:
    """The catch-at-age model's wide priors, which hold the parts that the data leave free."""
    curves, count = set(year.layout.local[..., 1:].ravel()), len(year.years)
    for one, other, gap, sd in zip(*year.layout.priors, strict=True):
        if max(one, other) in curves:
            difference = year.placed([one] * count) - year.placed([other] * count)
            yield Normal(PRIORS, difference, gap, sd, seen=year.last)


TERMS = (catches, indices, compositions, lengths, selectivity_priors)


def _shares(year: Year, source: Source) -> Symbol:
    """Of each age, among those that the source samples."""
    sampled = ~np.isnan(source.shares) | (source.sample_size == 0)[:, None]
    if source.oldest is not None:
        sampled &= np.arange(sampled.shape[1]) <= source.oldest[:, None]
    found = year.given(sampled) * ca.exp(year.log_sampled(source))
    return found / ca.sum1(found)


def theta(year: Year, source: Source) -> Symbol | None:
    """That of its Dirichlet-multinomial, if it has one."""
    return _theta(year, f"{source.name} ages") if year.has_composition(source) else None


def _theta(year: Year, part: str) -> Symbol | None:
    if not year.settings.dirichlet:
        return None
    return ca.exp(year.parameter(f"ln theta of {part}", *_LOG_THETA))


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
    if fleet.misread is not None:  # The landings were shared out at the weights of the ages read.
        weight = year.given(fleet.weight)
        mean = mean + ca.log(ca.dot(weight, year.met(fleet)) / ca.dot(weight, year.as_read(fleet)))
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
