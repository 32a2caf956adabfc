"""A stock in any one year, in symbols: its numbers, its mortality, and what each source finds."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import casadi as ca
import numpy as np

from menhaden.models.catch_at_age.parameters import Layout, rough_numbers
from menhaden.models.numerics.arguments import Array
from menhaden.models.state_space.lengths import length_key
from menhaden.models.state_space.settings import AtAge, Groups, Settings
from menhaden.models.state_space.step import Step, Symbol
from menhaden.models.stocks.priors import rough_catch
from menhaden.models.stocks.stock import Selectivity, Source, Stock

M_MULTIPLE = "ln multiple of M"
LEAST_SD, _MOST_SD = 0.01, 5.0


class Year(Step):
    """What a term is given. Columns are by age, and ``[0]`` is the youngest.

    Attributes:
        numbers: At the start of the year. ``m``, ``f`` and ``z`` are its mortality.
        catch: By fleet, in numbers.
        ssb: The spawning stock.
        walks: By fleet, the states that make its ln F, and their rough values.
        drifts: By name, states that wander about zero.
        log_found: By source, the ln fish that it is expected to find.
    """

    def __init__(self, stock: Stock, settings: Settings) -> None:
        super().__init__(stock.years)
        self.stock, self.settings, self._names = stock, settings, dict[tuple[str, int], str]()
        self.walks: dict[str, tuple[Symbol, Array]] = {}
        self.drifts: dict[str, Symbol] = {}
        self.layout = Layout(stock.with_sources([*map(self._for_layout, stock.sources)]))
        catches = [rough_catch(fleet) for fleet in stock.fleets]
        self.rough = rough_numbers(np.sum(catches, axis=0), stock.m)
        names = (f"ln numbers at age {age}" for age in stock.ages)
        self.log_numbers = self.states(names, np.log(self.rough))
        self.numbers: Symbol = ca.exp(self.log_numbers)

        reach = 2.0 * ("m" in settings.estimate)
        self.log_m_multiple = self.parameter(M_MULTIPLE, 0, -reach, reach) + self._drift("m", "M")
        self.m = self.given(stock.m) * ca.exp(self.log_m_multiple)
        self.log_selectivity: dict[str, Symbol] = {}
        self.log_f = {s.name: self._log_f(s, x) for s, x in zip(stock.fleets, catches, strict=True)}
        self.fished = {s.name: self._fished(s) for s in stock.fleets}
        self.fleet_f = {s: self.given(self.fished[s]) * ca.exp(x) for s, x in self.log_f.items()}
        self.f: Symbol = sum(self.fleet_f.values())
        self.z = self.f + self.m

        average = self.log_numbers + ca.log((1 - ca.exp(-self.z)) / self.z)
        self.catch = {name: f * ca.exp(average) for name, f in self.fleet_f.items()}
        self.log_found = {name: average + log_f for name, log_f in self.log_f.items()}
        for index in stock.indices:
            alive = average if index.timing is None else self._log_alive(index.timing)
            self.log_found[index.name] = self._log_q(index) + self._curve(index) + alive
        spawners = ca.exp(self._log_alive(stock.spawning_time))
        self.ssb = ca.dot(self.given(stock.spawning), spawners)

    def log_total(self, source: Source) -> Symbol:
        """Of the landings or the index that is expected."""
        found, counted = self.log_found[source.name], np.flatnonzero(source.weight.any(axis=0))
        if len(counted) == 1:
            return found[counted[0]] + self.given(np.log(source.weight[:, counted]))
        return ca.log(ca.dot(self.given(source.weight), ca.exp(found)))

    def log_sampled(self, source: Source) -> Symbol:
        """``log_found`` by the age that is read, with older fish added where a sample ends."""
        if source.oldest is None and source.misread is None:
            return self.log_found[source.name]
        found = ca.exp(self.log_found[source.name])
        if source.misread is not None:
            found = self.as_read(source)
        if source.oldest is None:
            return ca.log(found)
        older = np.arange(len(self.stock.ages)) - source.oldest[:, None]
        beyond = ca.dot(self.given((older > 0) & ~np.isnan(source.shares)), found)
        return ca.log(found + self.given(older == 0) * beyond)

    def met(self, source: Source) -> Symbol:
        """The fish found, at the true ages that the source counts."""
        met = (source.weight if source.survey else self.fished[source.name]).any(axis=0)
        return ca.DM(met.astype(float)) * ca.exp(self.log_found[source.name])

    def as_read(self, source: Source) -> Symbol:
        """The same fish, by the age that is ``misread``."""
        return ca.sparsify(ca.DM(np.asarray(source.misread).T)) @ self.met(source) + 1e-100

    def has_composition(self, source: Source) -> bool:
        """Whether it has samples of ages that are not taken as a catch at age."""
        at_age = not source.survey and source.name in self.settings.at_age
        return bool(source.sample_size.any()) and not at_age

    def sd(self, name: str, start: float, least: float = LEAST_SD) -> Symbol:
        """A standard deviation to estimate."""
        bounds = np.log([start, least, _MOST_SD])
        return ca.exp(self.parameter(f"ln sd of {name}", *bounds))

    def correlation(self, name: str) -> Symbol:
        """A correlation to estimate."""
        return ca.tanh(self.parameter(f"atanh correlation of {name}", 0.5, -4, 4))

    def shared(self, kind: str, groups: Groups | None, at: int, name: str) -> str:
        """A parameter's name for the age at this place: its group is called by its first member."""
        if groups is None:
            return name
        name = f"{name} at age {self.stock.ages[at]}"
        return name if groups[at] < 0 else self._names.setdefault((kind, groups[at]), name)

    def f_groups(self, fleet: Source) -> list[int]:
        """Of a fleet that is seen at age. One that it never caught has no F."""
        oldest, caught = len(self.stock.ages) - 1, (fleet.shares > 0).any(axis=0)
        usual = np.where(caught, np.minimum(np.arange(oldest + 1), oldest - 1), -1)
        return [int(group) for group in self.settings.at_age[fleet.name].f or usual]

    def placed(self, places: Iterable[int]) -> Symbol:
        """By year, a parameter or a constant of the catch-at-age model's ``layout``."""
        layout, names = self.layout, []
        values, places = layout.extended(layout.start), list(places)
        if max(places) < 0:
            return self.given(values[places])
        for at in places:
            bounds = (layout.lower[at], layout.upper[at]) if at >= 0 else (values[at],) * 2
            names.append(layout.names[at] if at >= 0 else f"the constant {values[at]}")
            self.parameters.setdefault(names[-1], (values[at], *bounds))
        return self.by_year(names)

    def _for_layout(self, source: Source) -> Source:
        """A fleet that is seen at age has no curve to estimate. Lengths stand in for missing ages,
        in placing a curve's start and in telling which blocks have data."""
        if not source.survey and source.name in self.settings.at_age:
            flat = Selectivity("free", fixed=dict.fromkeys(self.stock.ages, 1.0))
            return replace(source, selectivity=(flat,))
        if source.lengths is None:
            return source
        counts, aged = source.lengths.over(self.years), source.sample_size > 0
        unfished = np.exp(-self.stock.m.mean(axis=0).cumsum())
        both = length_key(source.lengths).full() * unfished * source.weight.any(axis=0)
        fish = counts @ (both / both.sum(axis=1, keepdims=True)) + 1e-300
        shares = np.where(aged[:, None], source.shares, fish / fish.sum(axis=1, keepdims=True))
        return replace(source, shares=shares, sample_size=source.sample_size + counts.sum(axis=1))

    def _fished(self, fleet: Source) -> Array:
        at_age = fleet.name in self.settings.at_age
        ages = np.array(self.f_groups(fleet)) >= 0 if at_age else np.ones(len(self.stock.ages))
        return np.outer(fleet.fished, ages).astype(float)

    def _log_f(self, fleet: Source, catch: Array) -> Symbol:
        """A walk for each group of ages; or one walk, times the fleet's selectivity."""
        name, ages = fleet.name, self.stock.ages
        rough = np.log(np.clip(1.3 * catch / self.rough, 1e-4, 2))
        if name in self.settings.at_age:
            groups = self.f_groups(fleet)
            kept = [group for group in dict.fromkeys(groups) if group >= 0]
            firsts = [groups.index(group) for group in kept]
            walks = self.states((f"{name} ln F at age {a}" for a in ages[firsts]), rough[:, firsts])
            self.walks[name] = walks, rough[:, firsts]
            log_f = walks[[kept.index(group) if group >= 0 else 0 for group in groups]]
            self.log_selectivity[name] = log_f - ca.sum1(walks / len(kept))
            return log_f
        level = rough[:, catch.sum(axis=0).argmax() :].mean(axis=1, keepdims=True)
        self.walks[name] = self.states([f"{name} ln F"], level), level
        drift = self._drift("selectivity", f"{name} selectivity", len(ages))
        self.log_selectivity[name] = self._curve(fleet) + drift
        return self.walks[name][0] + self.log_selectivity[name]

    def _curve(self, source: Source) -> Symbol:
        """ln selectivity: a rising limb, a falling limb and a value at each age."""
        if isinstance(source.selectivity, str):
            curve = self.log_selectivity[source.selectivity]
        else:
            places = self._places(source)[:, 1:]
            a50, slope, a50_down, slope_down, *free = (self.placed(x) for x in places.T)
            ages, forms = self.stock.ages.to_numpy(float), {x.form for x in source.selectivity}
            curve = ca.vertcat(*free)
            if forms != {"free"}:
                curve -= _softplus(ca.exp(slope) * (a50 - ca.DM(ages)))
            if "double_logistic" in forms:
                curve -= _softplus(ca.exp(slope_down) * (ca.DM(ages) - a50_down))
        self.log_selectivity[source.name] = curve
        return curve

    def _log_q(self, index: Source) -> Symbol:
        groups = self.settings.at_age.get(index.survey, AtAge()).q
        name = index.name
        if groups and (at := age_of(index)) is not None:
            name = self.shared("q", groups, at, index.survey)
        start = np.log((index.total / (self.rough * index.weight).sum(axis=1))[index.seen]).mean()
        blocks = self.layout.names[self._places(index)[:, 0]]
        names = [name + block.removeprefix(index.name) for block in blocks]
        if len(set(names)) == 1:
            names = [f"{name} ln q"] * len(names)
        self.parameters |= {x: (start, -np.inf, np.inf) for x in names if x not in self.parameters}
        return self.by_year(names) + self._drift("catchability", f"{index.survey} catchability")

    def _places(self, source: Source) -> Any:
        return self.layout.local[:, [s.name for s in self.stock.sources].index(source.name)]

    def _drift(self, kind: str, name: str, size: int = 1) -> Symbol:
        if kind in self.settings.random and name not in self.drifts:
            names = (f"drift {at} in ln {name}" for at in range(size))
            self.drifts[name] = self.states(names, np.zeros((len(self.years), size)))
        return self.drifts.get(name, 0)

    def _log_alive(self, timing: Array) -> Symbol:
        before = self.given(timing[..., 0]) * self.f + self.given(timing[..., 1]) * self.m
        return self.log_numbers - before


def age_of(index: Source) -> int | None:
    """The place of its one age, if it is one of a survey's indices by age."""
    counted = np.flatnonzero(index.weight.any(axis=0))
    return int(counted[0]) if len(counted) == 1 and index.name != index.survey else None


def _softplus(x: Symbol) -> Symbol:
    """ln(1 + exp(x)), without overflow."""
    capped = ca.fmin(x, 30)
    return ca.log(1 + ca.exp(capped)) + x - capped
