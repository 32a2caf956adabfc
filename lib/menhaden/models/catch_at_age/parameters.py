"""The model's parameters: their places in one vector, their starts, bounds and priors."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.stocks.priors import mean_shares, rough_catch
from menhaden.models.stocks.stock import Selectivity, Source, Stock

Places = NDArray[np.intp]

LIMBS = ("a50", "slope", "a50_down", "slope_down")
_LOG_F = (np.log(1e-7), np.log(10.0))
_LOG_SLOPE = (np.log(0.1), np.log(20.0))
_LOG_RANGE = 12.0  # Numbers may go this far, on the log scale, from what the catch suggests.
_LOG_ZERO = -30.0  # stands for a selectivity of zero
_FAR = 1e3  # An a50 this far outside the ages leaves its limb at 1.
_FEWEST_SAMPLES = 2  # years of ages, for a block to have a curve of its own
_RECENT = 3

# Priors, as standard deviations. Each is wide: it holds what the data leave free, such as the
# slope of a limb that rises within one age, and an age that was never caught.
_INITIAL_SD = 5.0  # of the first year's ln numbers, about an unfished stock's
_A50_SD, _LOG_SLOPE_SD = 2.0, 1.0
_STEP_SD_YOUNG, _STEP_SD_OLD = 3.0, 0.7  # of ln selectivity, from one age to the next
_F_STEP_SD = 0.3  # of ln F from year to year, where the catch is not known


class Layout:
    """Names every parameter, so that one fit can start from another with other years or sources.

    A place below zero is a constant: it counts back from the end of ``extended(x)``.

    Attributes:
        local: Years by sources by the places of: ln F or ln q, the four ``LIMBS`` (slopes as
            logs), and a log value for each age. Each form of selectivity fixes some of these.
        priors: Rows of two places, the difference expected between them, and its spread.
    """

    def __init__(self, stock: Stock) -> None:
        self._rows: list[tuple[str, float, float, float]] = []
        self._constants: list[float] = []
        self._priors: list[tuple[int, int, float, float]] = []
        self._stock, self._zero = stock, self._constant(0.0)
        years, ages = stock.years, stock.ages
        catches = [rough_catch(fleet) for fleet in stock.fleets]
        numbers = rough_numbers(np.sum(catches, axis=0), stock.m)
        logs = np.log(numbers)

        self.log_recruits = self._near((f"ln recruits in {y}" for y in years), logs[:, 0])
        [self.mean_log_recruits] = self._near(["mean ln recruits"], [logs[:, 0].mean()])
        initial = (f"ln numbers at age {a} in {years[0]}" for a in ages[1:])
        self.log_initial = self._near(initial, logs[0, 1:])
        mean = self.mean_log_recruits
        self.recruit_means = np.full(len(years), mean)
        if recent := min(stock.recent_classes, len(years) // 2):
            [lately] = self._near(["recent mean ln recruits"], [logs[:, 0].mean()])
            self.recruit_means[-recent:] = lately
            self._priors.append((lately, mean, 0.0, stock.recruitment_sd))
        about = zip(self.log_recruits, self.recruit_means, strict=True)
        self._priors += [(at, level, 0.0, stock.recruitment_sd) for at, level in about]
        unfished = zip(self.log_initial, -np.cumsum(stock.m[0, :-1]), strict=True)
        self._priors += [(at, mean, gap, _INITIAL_SD) for at, gap in unfished]

        levels = [self._f(*pair, numbers) for pair in zip(stock.fleets, catches, strict=True)]
        levels += [self._q(index) for index in stock.indices]
        curves: dict[str, Places] = {}
        for source in stock.sources:
            curves[source.name] = self._selectivity(source, curves)
        self.local = np.dstack(
            [np.stack(levels, axis=1)[..., None], np.stack([*curves.values()], 1)]
        )

        names, *columns = zip(*self._rows, strict=True)
        self.names = pd.Index(names, name="parameter")
        self.start, self.lower, self.upper = (np.array(column) for column in columns)
        self.priors = tuple(np.array(column) for column in zip(*self._priors, strict=True))
        self._tail = np.array(self._constants[::-1])

    def extended(self, x: Array) -> Array:
        """The parameters, followed by the constants."""
        return np.concatenate([x, self._tail])

    def _add(self, name: str, start: float, low: float = -np.inf, high: float = np.inf) -> int:
        self._rows.append((name, start, low, high))
        return len(self._rows) - 1

    def _constant(self, value: float) -> int:
        self._constants.append(value)
        return -len(self._constants)

    def _near(self, names: Iterable[str], starts: Iterable[float]) -> Places:
        pairs = zip(names, starts, strict=True)
        return np.array([self._add(name, x, x - _LOG_RANGE, x + _LOG_RANGE) for name, x in pairs])

    def _f(self, fleet: Source, catch: Array, numbers: Array) -> Places:
        name, fished, peak = fleet.name.lower(), fleet.fished, _peak(fleet)
        taken = catch[fished, peak:].sum(axis=1) / numbers[fished, peak:].sum(axis=1)
        starts = np.log(np.clip(1.5 * taken, 1e-5, 2))
        places = np.full(len(fished), self._zero)
        years = zip(self._stock.years[fished], starts, strict=True)
        places[fished] = [self._add(f"{name} ln F in {y}", start, *_LOG_F) for y, start in years]
        mean = self._add(f"{name} mean ln F", starts.mean(), *_LOG_F)
        self._priors += [(at, mean, 0.0, self._stock.f_sd) for at in places[fished]]
        # Where the catch is not known, F is like that of the years on each side.
        each, unknown = places[fished], np.isnan(fleet.total[fished])
        steps = np.flatnonzero(unknown[1:] | unknown[:-1])
        self._priors += [(each[at + 1], each[at], 0.0, _F_STEP_SD) for at in steps]
        return places

    def _q(self, index: Source) -> Places:
        first = _blocks(self._stock.years, index.q_blocks, index.seen, fewest=1)
        places = {y: self._add(f"{index.name} ln q from {y}", 0.0) for y in np.unique(first)}
        return np.array([places[y] for y in first])

    def _selectivity(self, source: Source, earlier: dict[str, Places]) -> Places:
        years, entries = self._stock.years, source.selectivity
        if isinstance(entries, str):
            if entries not in earlier:
                raise ModelError(
                    f"{source.name} has the selectivity of {entries}, which never fished."
                )
            return earlier[entries]
        entry_from = {years[0]: entries[0]}
        for year, entry in sorted(((y, e) for e in entries for y in e.blocks), key=lambda p: p[0]):
            entry_from[max(year, years[0])] = entry
        informed = source.sample_size > 0
        given = [y for y, e in entry_from.items() if e.shared or is_given(e, self._stock.ages)]
        first = _blocks(years, entry_from, informed, _FEWEST_SAMPLES, keep=given)
        curves: dict[int, Places] = {}
        places = np.empty((len(years), len(LIMBS) + len(self._stock.ages)), dtype=np.intp)
        for year in np.unique(first):
            entry = entry_from[year]
            key = id(entry) if entry.shared else year
            if key not in curves:
                label = source.name.lower() + (f" from {year}" if year > years[0] else "")
                curves[key] = self._curve(label, entry, source)
            places[first == year] = curves[key]
            if entry.a50_sd is not None:
                self._vary_a50(source, entry.a50_sd, places, (first == year) & source.seen)
        return places

    def _curve(self, label: str, entry: Selectivity, source: Source) -> Places:
        ages, peak = self._stock.ages, self._stock.ages[_peak(source)]
        limbs = [self._constant(-_FAR), self._zero, self._constant(_FAR), self._zero]
        if entry.form == "free":
            return np.array([*limbs, *self._free(label, entry, peak)])
        inside = (ages[0] - 2, ages[-1] + 2)
        yearly = entry.a50_sd is not None
        parts = [
            ("mean A50" if yearly else "A50", peak - 0.5, inside, _A50_SD),
            ("ln slope", np.log(2.0), _LOG_SLOPE, _LOG_SLOPE_SD),
            ("falling A50", ages[-1], (-np.inf, np.inf), max(_A50_SD, (ages[-1] - peak) / 2)),
            ("falling ln slope", 0.0, (-np.inf, _LOG_SLOPE[1]), _LOG_SLOPE_SD),
        ]
        for k, (name, start, bounds, sd) in enumerate(
            parts[: 2 if entry.form == "logistic" else 4]
        ):
            if (value := entry.fixed.get(LIMBS[k])) is not None:
                limbs[k] = self._constant(np.log(value) if k % 2 else value)
                continue
            limbs[k] = self._add(f"{label} {name}", start, *bounds)
            if k > 1 or not yearly:
                self._priors.append((limbs[k], self._zero, start, sd))
        return np.array([*limbs, *[self._zero] * len(ages)])

    def _free(self, label: str, entry: Selectivity, peak: int) -> list[int]:
        ages, fixed = self._stock.ages, dict(entry.fixed)
        last = ages[-1] if entry.flat_from is None else entry.flat_from
        if not any(fixed.values()):
            open_ages = [age for age in ages if age not in fixed and age <= last]
            fixed[min(open_ages, key=lambda age: abs(age - peak))] = 1.0
        places: list[int] = []
        for age in ages:
            if age in fixed:
                places.append(self._constant(np.log(fixed[age]) if fixed[age] else _LOG_ZERO))
            elif age > last:
                places.append(places[-1])
            else:
                places.append(self._add(f"{label} ln selectivity at {age}", min(age - peak, 0)))
            neighbours = age > ages[0] and fixed.get(age) != 0 and fixed.get(age - 1) != 0
            if neighbours and max(places[-2:]) >= 0 and places[-1] != places[-2]:
                sd = _STEP_SD_YOUNG if age <= peak + 1 else _STEP_SD_OLD
                self._priors.append((places[-1], places[-2], 0.0, sd))
        return places

    def _vary_a50(self, source: Source, sd: float, places: Places, rows: NDArray[np.bool_]) -> None:
        mean = int(places[rows][0, 0])
        for row in np.flatnonzero(rows):
            name = f"{source.name.lower()} A50 in {self._stock.years[row]}"
            places[row, 0] = self._add(name, *self._rows[mean][1:])
            self._priors.append((places[row, 0], mean, 0.0, sd))


def is_given(entry: Selectivity, ages: pd.Index) -> bool:
    """Whether every part of a curve is fixed."""
    if entry.form == "free":
        return all(age in entry.fixed for age in ages if age <= (entry.flat_from or ages[-1]))
    return all(name in entry.fixed for name in LIMBS[: 2 if entry.form == "logistic" else 4])


def _blocks(
    years: pd.Index,
    starts: Iterable[int],
    informed: NDArray[np.bool_],
    fewest: int,
    keep: Iterable[int] = (),
) -> NDArray[np.int_]:
    """Each year's block, by its start. One with too few data joins the block before it."""
    edges = np.array(sorted({years[0], *(y for y in starts if years[0] < y <= years[-1])}))
    counts = np.bincount(np.searchsorted(edges, years, "right") - 1, informed)
    kept = edges[(counts >= fewest) | np.isin(edges, list(keep))]
    kept = kept if kept.size else edges[:1]
    return np.asarray(kept[np.maximum(np.searchsorted(kept, years, "right") - 1, 0)])


def _peak(source: Source) -> int:
    """The position of the commonest age."""
    return int(mean_shares(source).argmax())


def rough_numbers(catch: Array, m: Array) -> Array:
    """Pope's cohort analysis, from a guess at the numbers of the oldest and the latest fish."""
    usual = np.maximum(np.median(catch[catch.any(axis=1)], axis=0), 1e-5 * catch.mean())
    ends = 2.5 * np.maximum(catch, 0.2 * usual)
    numbers, peak = ends.copy(), catch.mean(axis=0).argmax()
    numbers[-1, :peak] = ends[-_RECENT:, peak].mean() * np.exp(np.cumsum(m[-1, :peak][::-1])[::-1])
    for y in range(len(catch) - 2, -1, -1):
        survivors = numbers[y + 1, 1:] * np.exp(m[y, :-1])
        numbers[y, :-1] = survivors + catch[y, :-1] * np.exp(m[y, :-1] / 2)
    return np.asarray(numbers)
