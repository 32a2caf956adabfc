"""Any stock's tables and parameters, as the catch-at-age model takes them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs.assessment.params import Params
from menhaden.inputs.assessment.readings import unread
from menhaden.inputs.assessment.screening import screen
from menhaden.inputs.assessment.sources import Sources, with_values
from menhaden.inputs.assessment.tables import (
    NAMED_BY,
    carried_forward,
    check_names,
    on_grid,
    read_tables,
)
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.formats.imported import MOST_AGES, MOST_YEARS
from menhaden.inputs.hints import quoted
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check
from menhaden.models.stocks.stock import RECENT_CLASSES, RECRUITMENT_SD, Source, Stock
from menhaden.words import listing, number, year_list

FEWEST_YEARS = 10


@dataclass(frozen=True, eq=False)
class Data:
    """A stock up to ``last_year``.

    Attributes:
        surveys: By index, the surveys whose tows it is still to be made from.
        eggs: Whether the spawning stock is counted in eggs.
        results: Another assessment's ``ssb``, ``f`` and ``recruits`` by year, or the truth.
        left_out: A sentence for each part of the tables that the model does not see.
        carried: A sentence for each part of a table that other years stand in for.
        oddities: A caution for each value that looks like a slip. One that is accepted has passed.
        sensitivities: By name, each run's parameters and data.
    """

    surveys: dict[str, list[Any]]
    eggs: bool
    results: pd.DataFrame | None
    left_out: list[str]
    last_year: int
    _stock: Stock = field(repr=False)
    _from_tows: list[Source] = field(repr=False)
    carried: list[str] = field(default_factory=list)
    sensitivities: dict[str, tuple[Params, "Data"]] = field(default_factory=dict, repr=False)
    oddities: tuple[Check, ...] = ()

    def stock(self, indices: Mapping[str, Any] | None = None) -> Stock:
        """The stock, with a result for each of ``surveys`` whose ``by_year`` has ``index`` and
        ``cv``. A result that is false is left out."""
        made = [
            with_values(source, result.by_year, self._stock.years)
            for source in self._from_tows
            if (result := (indices or {})[source.name])
        ]
        return replace(self._stock, indices=(*self._stock.indices, *made))


def load(
    folder: DataFolder, params: Params, year: int, surveys: Mapping[str, Any] | None = None
) -> Data:
    """Read a stock up to ``year``. ``surveys`` holds the loaded ``params.recipes``."""
    tables = read_tables(folder, params)
    folder.finish()
    data = _assembled(folder, tables, params, year, surveys or {})
    for name in params.sensitivities:
        run = params.run(name)
        try:
            other = _assembled(folder, tables, run, year, surveys or {})
        except InputError as error:
            raise InputError(
                f"sensitivities.{name} does not fit the data:", *error.problems
            ) from None
        if any(data.surveys.get(index) != recipes for index, recipes in other.surveys.items()):
            raise InputError(f"sensitivities.{name}: a run cannot make another index from tows.")
        data.sensitivities[name] = run, other
    oddities = (*screen(folder, tables, params, year), *unread(tables, params))
    unused = _unused(tables) + _unused_keys(tables, params)
    return replace(data, oddities=oddities, left_out=data.left_out + unused)


def _unused(tables: dict[str, Any]) -> list[str]:
    return [
        f"The {stem} table's {listing(map(quoted, table.attrs['unused']))} is not used."
        for stem, table in tables.items()
        if table is not None and table.attrs["unused"]
    ]


def _unused_keys(tables: dict[str, Any], params: Params) -> list[str]:
    """Settings that the tables overrule, and the rows that a setting passes over."""
    said = []
    for stem, sources, key in (
        ("landings", params.fleets, "landings_cv"),
        ("indices", params.indices, "cv"),
    ):
        for name, rows in () if tables[stem] is None else tables[stem].groupby(NAMED_BY[stem]):
            given = sources[name].model_dump(exclude_defaults=True)
            unused = [key] if "cv" in rows and rows["cv"].notna().all() else []
            if "age" in rows and rows["age"].notna().all():
                unused += ["ages", "selectivity"]
                if tables["ages"] is not None and (tables["ages"]["source"] == name).any():
                    said.append(f"The age samples of {name} are not used, as its index is by age.")
            if keys := [key for key in unused if key in given]:
                said.append(f"For {name}, the {stem} table overrules the {listing(keys)} set.")
    if tables["weights"] is not None:
        for name in tables["weights"]["source"].unique():
            if name in params.indices and params.indices[name].measures != "biomass":
                said.append(f"The weights of {name} are not used, as it does not measure biomass.")
    return said


def _assembled(
    folder: DataFolder,
    tables: dict[str, Any],
    params: Params,
    year: int,
    surveys: Mapping[str, Any],
) -> Data:
    landings, biology, results = (tables[stem] for stem in ("landings", "biology", "results"))
    assert landings is not None and biology is not None
    first, last = int(landings["year"].min()), min(int(landings["year"].max()), year)
    if last - first + 1 < FEWEST_YEARS or landings.query("year <= @last and landings != 0").empty:
        raise NothingToReportError(
            f"An assessment needs {FEWEST_YEARS} years of landings, and these start in {first}."
        )
    years = pd.RangeIndex(first, last + 1, name="year")
    ages = pd.RangeIndex(biology["age"].min(), biology["age"].max() + 1, name="age")
    if len(years) > MOST_YEARS:
        folder.problem("landings", f"spans {first} to {last}. The limit is {MOST_YEARS} years.")
        folder.finish()
    if not 3 <= len(ages) <= MOST_AGES:
        folder.problem("biology", f"has {len(ages):,} ages. The model takes 3 to {MOST_AGES}.")
        folder.finish()
    check_names(folder, "landings", landings["fleet"], params.fleets)
    _check_zeros(folder, biology, years[-params.limits.recent_years :])
    biology, carried = carried_forward(biology, years, "M, weights and maturity")
    life = on_grid(folder, "biology", biology, years, ages)
    life["m"] = _natural_mortality(folder, params, life, ages)
    folder.finish()
    _check_biology(folder, params, life, years, ages)

    sources = Sources(folder, params, tables, life, years, ages, year)
    fleets, indices, from_tows = sources.fleets(), *sources.indices()
    named = {s.name: [surveys[r] for r in params.indices[s.name].survey or ()] for s in from_tows}
    if not folder.is_simulated() and any(s.simulated for each in named.values() for s in each):
        folder.problem("landings", "is of a real stock, which a simulated survey may not inform.")
    folder.finish()
    stock = Stock(
        years=years,
        ages=ages,
        plus_group=params.plus_group,
        m=life["m"],
        spawning=sources.spawning,
        spawning_time=sources.spawning_time,
        fleets=fleets,
        indices=indices,
        recruitment_sd=params.recruitment_sd or RECRUITMENT_SD,
        widen_recruitment_sd=params.recruitment_sd is None,
        recent_classes=RECENT_CLASSES,
        f_measure=params.f.measure,
        f_ages=params.f.ages,
        least_exploitation=params.least_exploitation,
    )
    if results is not None:
        results = results.set_index("year").reindex(years).dropna(axis="columns", how="all")
    eggs, carried = "fecundity" in life, carried + sources.carried
    return Data(named, eggs, results, sources.left_out, last, stock, from_tows, carried)


def _natural_mortality(
    folder: DataFolder, params: Params, life: dict[str, Array], ages: pd.Index
) -> Array:
    """By year and age: that of ``biology.csv``, a multiple of it, or the parameters' own."""
    given, ones = params.natural_mortality, np.ones_like(life["weight"])
    if isinstance(given, list) and len(given) != len(ages):
        wrong = f"natural_mortality lists {len(given)}. Give one for each, or a single number."
        folder.problem("biology", f"has {len(ages)} ages, but {wrong}")
        return ones
    if isinstance(given, float | list):
        return ones * given
    if "m" not in life:
        folder.problem("biology", "has no column m, which natural_mortality then needs.")
    return life.get("m", ones) * (given.times if given else 1)


def _check_zeros(folder: DataFolder, table: pd.DataFrame, recent: pd.Index) -> None:
    """In the years behind the limits, a spawner cannot weigh nothing if a younger fish does not."""
    years = table["year"] if "year" in table else pd.Series(recent[-1], table.index)
    column = next(name for name in ("fecundity", "spawning_weight", "weight") if name in table)
    younger = table[column].groupby(years).cummax() > 0
    used = years.between(min(recent[0], years.max()), recent[-1])
    if len(rows := table[(table[column] == 0) & (table["maturity"] > 0) & younger & used]):
        folder.problem(
            "biology",
            f"'{column}' is 0 in row {listing(sorted(rows.index), most=8)}, for mature fish of age "
            f"{listing(rows['age'].unique(), most=8)}. The limits would count them as nothing. "
            "If none was weighed, give the value of a year or an age nearby.",
        )


def _check_biology(
    folder: DataFolder, params: Params, life: dict[str, Any], years: pd.Index, ages: pd.Index
) -> None:
    output = life["maturity"] * life.get("fecundity", life.get("spawning_weight", life["weight"]))
    if len(barren := years[~output.any(axis=1)]):
        folder.problem("biology", f"has no age that spawns in {year_list(barren)}.")
        return
    weights, limits, unit = life["weight"][output > 0], params.data_checks, params.units.weight
    if weights.min() < (limits.lightest_weight or 0) or weights.max() > (
        limits.heaviest_weight or np.inf
    ):
        folder.problem(
            "biology",
            f"gives spawners from {number(weights.min())} to {number(weights.max())} {unit}, "
            "which is outside data_checks. Is units.weight right?",
        )
    if params.f.ages and not set(params.f.ages) <= set(ages):
        folder.problem("biology", f"has ages {ages[0]} to {ages[-1]}, and f.ages is outside them.")
