"""A Beaufort run's fleets and indices.

The output does not say what each one counts, or when. It does hold the run's predictions, which
only the right reading reproduces to seven digits, and so these settings are read back from them.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from menhaden.inputs.files.units import unit_of
from menhaden.inputs.formats.beaufort.lengths import add_lengths
from menhaden.inputs.formats.beaufort.run import SAME, Run
from menhaden.inputs.formats.beaufort.selectivity import Curves
from menhaden.inputs.formats.imported import MOST_SOURCES, Imported, Observed, samples
from menhaden.words import listing, year_list

# The roundest first. Where F is slight, rounding leaves several that fit as well as the best.
_TIMINGS = np.concatenate([np.linspace(0, 1, steps + 1) for steps in (4, 24, 100, 1000)])
_NEW_Q = 1e-3  # A larger step in ln q than this is no rounding error.


class _Reading(NamedTuple):
    misfit: float
    curve: str | int | None  # a code, one age, or the spawning stock
    weights: pd.DataFrame | None
    ratio: pd.Series  # of the run's predictions to this reading's
    timing: float = 0.5


class Sources:
    """Adds a run's fleets and indices to ``stock``.

    Args:
        weight: The population's, in grams.
        to_grams: What turns the landings' unit per the numbers' unit into grams.
    """

    def __init__(
        self,
        run: Run,
        stock: Imported,
        names: Mapping[str, str],
        weight: pd.DataFrame,
        to_grams: float,
    ) -> None:
        self._run, self._stock, self._names = run, stock, names
        self._weight, self._to_grams = weight, to_grams
        self._curves, self._emphasis = Curves(run, stock), run.numbers("like")
        self._fleets: dict[str, str] = {}
        self._f = run.every_year(0.0).copy()
        self._weights = {
            found[0]: run.at_age(f"size.age.fishery${found[0]}", whole=False)
            for found in run.within("size.age.fishery", r".*wgt.*")
        }
        columns = run.by_age.filter(regex="wgt|weight").dropna(axis="columns")
        self._weights |= {name: run.every_year(x) for name, x in columns.items()}
        self._weights["B.age"] = weight
        self._sampled = {x[1] for x in run.within("comp.mats", r"acomp\.(.+)\.ob")}
        self._measured = {x[1] for x in run.within("comp.mats", r"lcomp\.(.+)\.ob")}
        self._sources = {x[1] for x in run.within("t.series", r"[LDU]\.(.+)\.ob")}

    def add(self) -> None:
        """Every fleet, then every index."""
        run = self._run
        fleets = run.within("t.series", r"([LD])\.(.+)\.ob")
        indices = [(x, found[1]) for x in ("t.series", "U.series") for found in _indices(run, x)]
        if not fleets or len(fleets) + len(indices) > MOST_SOURCES:
            raise run.refusal("t.series", f"needs 1 to {MOST_SOURCES} columns such as L.cHL.ob")
        for found in fleets:
            self._fleet(*found.groups())
        if len(short := run.years[(run.f - self._f).max(axis="columns") > 0.01]):
            self._stock.unused.append(
                f"In {year_list(short)} the run has F that belongs to no fleet with landings."
            )
        for part, code in indices:
            if (table := run.by_year if part == "t.series" else self._undated(code)) is not None:
                self._index(code, table)
        sources = self._stock.fleets + self._stock.indices
        if taken := [source.name for source in sources if source.lengths is not None]:
            self._stock.unused.append(
                f"The lengths sampled from {listing(taken)} are used only with model: state_space."
            )
        for what, codes in (("lengths", sorted(self._measured)), ("ages", sorted(self._sampled))):
            if codes:
                whose = listing(self._names.get(code, code) for code in codes)
                self._stock.unused.append(f"The {what} sampled from {whose} are not used.")

    def _fleet(self, kind: str, fleet: str) -> None:
        run, stock, code = self._run, self._stock, fleet + ".D" * (kind == "D")
        name = stock.unique(self._names.get(fleet, fleet) + " discards" * (kind == "D"), "fleet")
        observed, predicted = (run.column(f"{kind}.{fleet}.{x}") for x in ("ob", "pr"))
        if not observed.any():
            stock.unused.append(f"{name} never fished.")
            return
        f = run.column(f"F.{code}", f"F.{kind}.{fleet}").fillna(0)
        deaths = (run.n * -np.expm1(-run.z) / run.z).mul(f, axis="index")
        readings = []
        for curve, weights in product(self._codes(code), [None, *self._weights.values()]):
            caught = deaths * self._curves.by_code[curve] * (1 if weights is None else weights)
            ratio = _ratio(predicted, caught.sum(axis="columns"))
            readings.append(_Reading(_misfit(ratio), curve, weights, ratio))
        best = _best(readings)
        if best is None or best.misfit > 100 * SAME:
            raise run.refusal(
                f"t.series${kind}.{fleet}.pr",
                "cannot be reproduced from the run's F, selectivity and weights, so it is not "
                "known whether this fleet is in weight or in numbers",
            )
        if best.misfit > SAME:
            stock.assumed.append(f"The weights of {name} are the nearest match to the run's catch.")
        self._f += self._curves.by_code[str(best.curve)].mul(f, axis="index")
        scale, ages = float(best.ratio.median()), self._ages(code, name)
        stock.check(f"catch of {name}", best.ratio / scale - 1)
        if (unrecorded := ~(observed > 0) & (predicted > 0) & (f > 0)).any():
            observed = observed.mask(unrecorded, predicted)
            stock.from_results.append(
                f"The catch of {name} in {year_list(run.years[unrecorded])} is the run's own "
                "estimate, as it has no record of those years."
            )
        settings: dict[str, Any] = {}
        settings["selectivity"] = self._curves.setting(str(best.curve), name, ages)
        if best.weights is None:
            observed, weights = observed / float(f"{scale:.3g}"), self._own_weights(code)
            settings["landings_in"] = "numbers"
        else:
            weights = best.weights * float(f"{scale * self._to_grams:.5g}")
        cv = run.by_year.get(f"cv.{kind}.{fleet}", np.nan) / (self._emphasis.get(f"w.{kind}") or 1)
        totals = pd.DataFrame({"total": observed.fillna(0), "cv": cv})
        if totals["cv"][(observed > 0) & ~unrecorded].isna().any():
            stock.assumed.append(f"Where the run gives {name} no CV, its landings have one of 5%.")
        if kind == "D":
            stock.assumed.append(f"{name} are dead fish, and count here as landings.")
        self._fleets[name] = str(best.curve)
        stock.fleets.append(Observed(name, totals, settings, ages, weights))
        self._lengths(stock.fleets[-1], code, deaths * self._curves.by_code[str(best.curve)])

    def _lengths(self, source: Observed, code: str, found: pd.DataFrame) -> None:
        """One table holds them all, so they must have the same bins."""
        if code in self._measured and add_lengths(self._run, source, code, found):
            sources = self._stock.fleets + self._stock.indices
            if len({tuple(x.lengths) for x in sources if x.lengths is not None}) > 1:
                source.lengths = None
            else:
                self._measured.remove(code)

    def _codes(self, code: str) -> list[str]:
        """Whose curve a source may have: its own, or with none, any other's."""
        return [code] if code in self._curves.by_code else [*self._curves.by_code]

    def _own_weights(self, code: str) -> pd.DataFrame | None:
        """From a matrix such as wholewgt.rHB.lb, unless the unit in its name cannot be right."""
        for name, weights in self._weights.items():
            unit = re.fullmatch(
                rf"\w+\.(?:{re.escape(code)}\.(\w+)|(\w+)\.{re.escape(code)})", name
            )
            if unit and (grams := unit_of(unit[1] or unit[2])) and grams.of == "mass":
                own = weights * float(grams.size)
                if 1 / 3 < own.mean(axis=None) / self._weight.mean(axis=None) < 3:
                    return own
        return None

    def _ages(self, code: str, name: str) -> pd.DataFrame | None:
        """A run may hold a source's samples in several parts, such as cHLa and cHLb."""
        own = {x for x in self._sampled - self._sources if x[:-1] == code} | {code}
        used = [x for x in sorted(own & self._sampled) if self._emphasis.get(f"w.ac.{x}") != 0]
        parts = [found for x in used if (found := self._samples(x, name)) is not None]
        if not parts:
            return None
        table = pd.concat(parts).sort_index(kind="stable")
        if len(twice := table.index[table.index.duplicated()]):
            self._stock.unused.append(
                f"A second sample of {name} in {year_list(twice)} is not used."
            )
        return table[~table.index.duplicated()]

    def _samples(self, code: str, name: str) -> pd.DataFrame | None:
        run, part = self._run, f"comp.mats$acomp.{code}.ob"
        self._sampled.remove(code)
        shares = run.dated(part)
        if shares is None or [*shares] != [str(age) for age in run.ages[: shares.shape[1]]]:
            raise run.refusal(part, "must have years for rows, and the run's ages for columns")
        shares = shares.set_axis(run.ages[: shares.shape[1]], axis="columns")
        found = samples(shares.reindex(columns=run.ages), run.column(f"acomp.{code}.n"))
        if found is not None and shares.shape[1] < len(run.ages):
            found = found.assign(plus_group=shares.columns[-1])
        if len(left := shares.index.difference([] if found is None else found.index)):
            self._stock.unused.append(
                f"The ages of {name} in {year_list(left)} have no sample size in the run."
            )
        return found

    def _undated(self, code: str) -> pd.DataFrame | None:
        """U.series by year. With no years, each prediction is matched to a q times a year's SSB."""
        run = self._run
        if (table := run.dated("U.series")) is not None:
            return table.reindex(run.years)
        table = run.table("U.series")
        q = np.array([x for name, x in run.parms.items() if name.startswith("q") and x > 0])
        possible = np.outer(run.column("SSB"), q)
        matches = [
            run.years[np.isclose(possible, x, rtol=3e-6, atol=0).any(axis=1)]
            for x in table.get(f"U.{code}.pr", [np.nan])
        ]
        years = pd.Index([match[0] for match in matches if len(match) == 1], name="year")
        if len(years) == len(table) and years.is_monotonic_increasing and years.is_unique:
            return table.set_axis(years).reindex(run.years)
        name = self._names.get(code, code)
        self._stock.unused.append(f"The index {name} is left out: the run gives it no years.")
        return None

    def _index(self, code: str, table: pd.DataFrame) -> None:
        stock, emphasis = self._stock, self._emphasis.get(f"w.U.{code}", 1)
        name = stock.unique(self._names.get(code, code), "index")
        table = table[table[f"U.{code}.ob"] > 0]
        best = _best([*self._readings(code, table)])
        if best is None or best.misfit > 100 * SAME:
            stock.unused.append(f"The index {name} is left out: what it measures cannot be told.")
            return
        settings = self._index_settings(best, name)
        ages = self._ages(code, name) if isinstance(best.curve, str) else None
        if isinstance(best.curve, str):
            same = [x for x, curve in self._fleets.items() if self._curves.alike(curve, best.curve)]
            same.sort(key=lambda x: all(f.ages is None for f in stock.fleets if f.name == x))
            settings["selectivity"] = (
                same[0] if same else self._curves.setting(best.curve, name, ages)
            )
        cv = _weighted_cv(table, code, emphasis or 1)
        if cv is None:
            stock.assumed.append(f"The run gives {name} no CV, so one is estimated.")
        if not emphasis:
            settings["use"] = False
        weights = best.weights
        if weights is not None:  # Its scale is lost in q.
            weights = weights * self._weight.mean(axis=None) / weights.mean(axis=None)
        totals = pd.DataFrame({"total": table[f"U.{code}.ob"], "cv": cv}, dtype=float)
        stock.indices.append(Observed(name, totals, settings, ages, weights))
        if isinstance(best.curve, str):
            alive = self._run.n * np.exp(-best.timing * self._run.z)
            self._lengths(stock.indices[-1], code, alive * self._curves.by_code[best.curve])

    def _readings(self, code: str, table: pd.DataFrame) -> Iterator[_Reading]:
        run, predicted = self._run, table.get(f"U.{code}.pr")
        if predicted is None or predicted.count() < 3:
            return
        q = table.get(f"q.{code}", pd.Series(1.0, table.index)).fillna(1)
        ratio = _ratio(predicted, run.column("SSB"))
        yield _Reading(_misfit(ratio / q), None, None, ratio)
        curves: dict[str | int, Any] = {x: self._curves.by_code[x] for x in self._codes(code)}
        curves |= {int(age): run.ages == age for age in run.ages[:3] if code not in curves}
        z = run.z.loc[table.index].to_numpy()
        survival = np.exp(-_TIMINGS[:, None, None] * z)
        for (curve, selected), weights in product(curves.items(), [None, *self._weights.values()]):
            counted = (run.n * selected * (1 if weights is None else weights)).loc[table.index]
            totals = np.einsum("tya,ya->ty", survival, counted.to_numpy())
            misfits = _misfit((predicted / q).to_numpy() / totals)
            at = int(np.argmax(misfits <= 1.5 * misfits.min()))
            yield _Reading(misfits[at], curve, weights, predicted / totals[at], _TIMINGS[at])

    def _index_settings(self, best: _Reading, name: str) -> dict[str, Any]:
        settings: dict[str, Any] = {"measures": "spawners"}
        if best.curve is not None:
            measures = "numbers" if best.weights is None else "biomass"
            settings = {"measures": measures, "timing": round(float(best.timing), 3)}
        if isinstance(best.curve, int):
            settings["ages"] = best.curve
        if best.misfit > SAME:
            self._stock.assumed.append(
                f"What {name} measures, and when, is the nearest match to the run's predictions."
            )
            return settings
        # A run's first year is counted under the mortality of the years before it.
        ratio = best.ratio.drop(self._run.years[0], errors="ignore")
        steps = ratio.index[np.log(ratio).diff().abs() > _NEW_Q]
        if len(steps) > len(best.ratio) / 4:
            self._stock.unused.append(
                f"The run lets the catchability of {name} drift. Here it is constant."
            )
        elif len(steps):
            settings["q_blocks"] = [int(year) for year in steps]
        return settings


def _indices(run: Run, part: str) -> list[Any]:
    return [x for x in run.within(part, r"U\.(.+)\.ob") if x[0] in run.table(part)]


def _weighted_cv(table: pd.DataFrame, code: str, emphasis: float) -> pd.Series | None:
    """A run divides each CV by its weight. Only some write the result, beside the plain CV."""
    cv = table.get(f"cv.U.{code}")
    plain = table.get(f"cv.unwgted.U.{code}", table.get(f"cv.unweighted.U.{code}", cv))
    if cv is not None and not np.allclose(cv, plain, rtol=SAME, equal_nan=True):
        return cv
    return None if plain is None else plain / emphasis


def _ratio(predicted: pd.Series, reading: pd.Series) -> pd.Series:
    return (predicted / reading)[predicted.reindex(reading.index) > 0]


def _misfit(ratios: Any) -> Any:
    """The usual step in a log ratio from year to year, which a few new blocks do not change."""
    steps = np.abs(np.diff(np.log(np.asarray(ratios, dtype=float))))
    if steps.shape[-1] < 2:  # Any reading would fit.
        return np.inf
    return np.nan_to_num(np.median(steps, axis=-1), nan=np.inf, posinf=np.inf)


def _best(readings: list[_Reading]) -> _Reading | None:
    """The closest; of those that only rounding tells apart, the first, which is the plainest."""
    return min(readings, key=lambda x: max(x.misfit, SAME / 100), default=None)
