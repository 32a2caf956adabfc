"""A folder of Lowestoft files as a stock. They hold no settings, so general rules supply them."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.units import COUNT, MASS
from menhaden.inputs.formats.imported import (
    MOST_AGES,
    MOST_YEARS,
    Imported,
    Observed,
    Results,
    samples,
    source_text,
)
from menhaden.inputs.formats.lowestoft import has_plus_group, parse_lowestoft
from menhaden.inputs.formats.lowestoft_catch import units_named
from menhaden.inputs.formats.lowestoft_fleets import CatchFiles, catch_files, younger_plus_groups
from menhaden.inputs.formats.lowestoft_folder import ROLES, Files, sort_files
from menhaden.inputs.formats.lowestoft_tuning import Survey, read_tuning
from menhaden.inputs.formats.sam_config import SamConfig, set_state_space
from menhaden.words import listing, percent, span, year_list

_BIOLOGY = {
    "natural mortality": "m",
    "maturity": "maturity",
    "stock weights": "spawning_weight",
    "F before spawning": "f_before_spawning",
    "M before spawning": "m_before_spawning",
}
_SAMPLE_SIZE = 100  # Only a start: the fit reweights it.
_BLOCK_YEARS = 10
_WELL_SAMPLED = 0.99  # of the fish caught. Older ones say too little to stand as ages of their own.
_SELDOM_EMPTY = 0.1  # of years, for a file's oldest age to stand as the plus group
_AGREES = 0.05
# A g alone is a fishing area, as in "Sole 7.f-g".
_WEIGHT_UNIT = re.compile(r"\b(kg|kilo\w*)\b|\bgram(?:me)?s?\b|(?:\(|\bin |units ?: ?)g\b")


def read_lowestoft_stock(folder: Path) -> Imported:
    """Read a folder's catch, weights, mortality, maturity and tuning files."""
    files, stock = sort_files(folder), Imported("")
    read, fleets = _Reader(stock), catch_files(files)
    _require(files, fleets, folder.name)
    given = {name: read(x.numbers) for name, x in fleets.items()}
    catches = _catches(given, stock)
    catch = pd.concat(catches.values()).groupby("year").sum(min_count=1)
    stock.settings = {
        "units": {"landings": "t", "weight": "kg", "numbers": _numbers([*given.values()], stock)},
        "plus_group": all(has_plus_group(x.attrs["title"]) for x in given.values()),
        "age_weighting": "francis",  # The files have no sample sizes, and this needs none.
    }
    surveys = [x for label, text in files.tuning.items() for x in read_tuning(text, label)]
    if config := SamConfig.beside(folder):
        oldest, stock.settings["plus_group"] = config.oldest(catch.columns), config.plus_group
    else:
        oldest = _oldest(catch, surveys, stock)
    # Within the plus group, an age that was not caught has no say.
    life = _biology(files, read, (catch > 0) | (catch.columns < oldest), stock)
    to_tonnes = COUNT[stock.settings["units"]["numbers"]] * MASS["kg"] / MASS["t"]
    stated = read.optional(files.tables.get("total catch")) if len(fleets) == 1 else None
    weights = {}
    for name, own in catches.items():
        weights[name] = _weights(read(fleets[name].weights), own > 0, stock)
        stock.fleets.append(_fleet(name, own, weights[name], to_tonnes, stated, oldest, stock))
    mass = sum(catches[name].fillna(0) * x for name, x in weights.items())
    life["weight"] = (mass / catch).fillna(weights[stock.fleets[0].name]).round(12)
    stock.biology = {name: _pooled(x, catch, oldest) for name, x in life.items()}
    results = [read.optional(files.tables.get(f"estimated {x}")) for x in ("F", "numbers")]
    _add_results([x for x in results if x is not None], life, to_tonnes, stock)
    _add_surveys(surveys, catch.columns, oldest, stock)
    # With no survey by age, little tells the errors of the data from the stock's own changes.
    state_space = bool(config) or any("age" in index.totals for index in stock.indices)
    if not config:
        _settings(mass, oldest, stock, state_space)
    if state_space:
        set_state_space(stock, config, [survey.name for survey in surveys])

    used = [*read.titles, *files.tuning, *["model.cfg"] * bool(config)]
    stock.citation = f"Imported from the Lowestoft files {listing(used)}"
    stock.settings["title"] = _title([*read.titles.values()][:4])
    if others := [name for name in files.names if name not in used]:
        stock.unused.append(f"These files are not used: {listing(others, most=20)}.")
    return stock


def _require(files: Files, fleets: dict[str, CatchFiles], label: str) -> None:
    found = {
        "catch numbers": bool(fleets),
        "catch weights": all(x.weights for x in fleets.values()),
    } | {role: role in files.tables for role in ("natural mortality", "maturity")}
    if lacking := [f"{x} ({ROLES[x][0][0]}.dat)" for x, there in found.items() if not there]:
        raise InputError(f"{label}: has no Lowestoft file of {listing(lacking, 'or')}.")


class _Reader:
    """Reads a file only once it is wanted, and keeps the ``titles`` of those that were."""

    def __init__(self, stock: Imported) -> None:
        self._stock, self.titles = stock, dict[str, str]()

    def __call__(self, path: Path | None) -> pd.DataFrame:
        assert path
        table = parse_lowestoft(source_text(path), path.name, loosely=True)
        if len(table) > MOST_YEARS or table.shape[1] > MOST_AGES:
            raise InputError(
                f"{path.name}: is past the limit of {MOST_YEARS} years, {MOST_AGES} ages."
            )
        if "spare" in table.attrs:
            self._stock.unused.append(
                f"The rows of {path.name} go on past the last age in its heading. The rest is not "
                "used."
            )
        table.attrs["label"], self.titles[path.name] = path.name, table.attrs["title"]
        return table

    def optional(self, path: Path | None) -> pd.DataFrame | None:
        """A fault in a file that the fit does not need is only noted."""
        try:
            return self(path) if path else None
        except InputError as error:
            self._stock.unused.append(f"A file is passed over. {error.problems[0]}")
            return None


def _title(titles: list[str]) -> str:
    """The words that the files' titles start with."""
    alike = takewhile(lambda x: len(set(x)) == 1, zip(*map(str.split, titles), strict=False))
    return " ".join(words[0] for words in alike).strip(" ;:,-")


def _catches(given: dict[str, pd.DataFrame], stock: Imported) -> dict[str, pd.DataFrame]:
    """Each fleet that caught anything, on the years and ages that they cover between them."""
    labels = listing(x.attrs["label"] for x in given.values())
    every = pd.concat(given.values())
    if (
        any("all" in x for x in given.values())
        or every.shape[1] < 3
        or not (every > 0).any(axis=None)
    ):
        raise InputError(f"{labels}: needs catches at three ages or more.")
    known = every.dropna(how="all").index
    years = pd.RangeIndex(known.min(), known.max() + 1, name="year")
    ages = pd.RangeIndex(every.columns.min(), every.columns.max() + 1, name="age")
    stock.assumed.append(f"The whole catch is in {labels}. Any discards in it count as landings.")
    if len(empty := every.index.difference(years)):
        stock.unused.append(f"The years {year_list(empty)} have no catch at age, and are left out.")
    for table in given.values():
        if len(absent := years.difference(table.index)):
            stock.assumed.append(
                f"{table.attrs['label']} does not cover {year_list(absent)}, taken as no fishing."
            )
    found = {name: x.reindex(years, columns=ages, fill_value=0.0) for name, x in given.items()}
    return {name: x for name, x in found.items() if (x > 0).any(axis=None)}


def _numbers(catches: list[pd.DataFrame], stock: Imported) -> str:
    labels = listing(x.attrs["label"] for x in catches)
    each = [units_named(x.attrs["title"]) - {"other"} for x in catches]
    named = {unit for units in each if len(units) == 1 for unit in units}
    if len(named) > 1:
        raise InputError(f"{labels}: their titles name different units. Give them all in one.")
    if named:
        return named.pop().replace("individuals", "fish")
    stock.assumed.append(
        f"No one unit is named in {labels}, so the numbers are taken as thousands."
    )
    return "thousands"


def _biology(
    files: Files, read: _Reader, needed: pd.DataFrame, stock: Imported
) -> dict[str, pd.DataFrame]:
    life = {}
    for role, column in _BIOLOGY.items():
        if path := files.tables.get(role):
            life[column] = (_weights if "weight" in role else _filled)(read(path), needed, stock)
        else:
            instead = "the catch weights are used" if "weight" in role else "it is taken as none"
            stock.assumed.append(f"There is no file of {role}, so {instead}.")
    return life


def _weights(table: pd.DataFrame, needed: pd.DataFrame, stock: Imported) -> pd.DataFrame:
    """In kilograms. A weight of zero stands for an age that was not seen."""
    if not (unit := _WEIGHT_UNIT.search(table.attrs["title"].lower())):
        stock.assumed.append(f"The weights in {table.attrs['label']} are taken as kilograms.")
    weights = _filled(table.mask((table == 0) & table.any()), needed, stock)
    return weights / (MASS["kg"] if unit and not unit[1] else 1)


def _filled(table: pd.DataFrame, needed: pd.DataFrame, stock: Imported) -> pd.DataFrame:
    """On the years and ages of ``needed``, with gaps filled from the years around them."""
    label, years, ages = table.attrs["label"], needed.index, needed.columns
    if list(table) == ["all"]:
        table = pd.DataFrame(dict.fromkeys(ages, table["all"]))
    table = table.reindex(years.union(table.index), columns=ages)
    if len(lacking := ages[table.isna().all() & needed.any()]):
        raise InputError(f"{label}: has no value for age {listing(lacking, most=8)} of the catch.")
    gaps = table.loc[years].isna() & needed
    if gaps.any(axis=None):
        stock.assumed.append(
            f"{label} lacks age {listing(ages[gaps.any()], most=8)} in "
            f"{year_list(years[gaps.any(axis='columns')])}, so the years around fill the gaps."
        )
    return table.interpolate("index", limit_direction="both").loc[years].fillna(0)


def _landings(
    name: str, tonnes: pd.DataFrame, stated: pd.DataFrame | None, stock: Imported
) -> pd.Series:
    """Numbers times weights; or the stated total, in a year that lacks some of the numbers.

    With neither, it is not known, unless the missing ages are too few to matter.
    """
    usual = tonnes.div(tonnes.sum(axis="columns"), axis="index").mean()
    slight = (tonnes.isna() * usual).sum(axis="columns") < _AGREES
    landings = tonnes.sum(axis="columns").where(slight)
    if stated is not None:
        label, total = stated.attrs["label"], stated.iloc[:, 0].reindex(landings.index)
        ratio = (total / landings)[(total > 0) & (landings > 0)]
        if len(ratio) and not 0.1 < ratio.median() < 10:
            raise InputError(
                f"{label}: is {ratio.median():.3g} times the catch numbers times their weights. "
                "Give it in tonnes, and name the other units in their files' titles, as "
                "'millions' or 'grams'."
            )
        if len(apart := ratio.index[(ratio - 1).abs() > _AGREES]):
            stock.unused.append(
                f"Landings are numbers times weights. The totals in {label} differ from them by "
                f"more than {percent(_AGREES)} in {year_list(apart)}."
            )
        landings = landings.fillna(total)
    if len(unknown := landings.index[landings.isna()]):
        stock.assumed.append(
            f"Catch at age is missing in {year_list(unknown)}, and no file of total catch covers "
            f"that. So the weight of {name} then is left for the fit to estimate."
        )
    return landings


def _oldest(catch: pd.DataFrame, surveys: list[Survey], stock: Imported) -> int:
    """The files' own, unless it is often empty. Then the plus group starts where the surveys end
    and the catch is thin, as is the ICES custom."""
    last = int(catch.columns[-1])
    if not stock.settings["plus_group"]:
        return last
    seen = [_age_reaching(catch, _WELL_SAMPLED), *(x.index.columns[-1] for x in surveys)]
    oldest = int(np.clip(max(seen) + 1, catch.columns[2], last))
    if oldest == last or (catch[last] > 0).mean() >= 1 - _SELDOM_EMPTY:
        stock.assumed.append(f"Age {last} is a plus group.")
        return last
    stock.assumed.append(
        f"Ages {span(oldest, last)} are one plus group, since no survey has them and they are "
        f"under {percent(1 - _WELL_SAMPLED)} of the fish caught."
    )
    return oldest


def _age_reaching(catch: pd.DataFrame, share: float) -> int:
    """The age by which so much of the usual year's catch is taken."""
    reached = catch.div(catch.sum(axis="columns"), axis="index").mean().cumsum()
    return int((reached >= share).idxmax())


def _pooled(table: pd.DataFrame, catch: pd.DataFrame, oldest: int) -> pd.DataFrame:
    """With the plus group's value as the mean over its ages, weighted by their catch."""
    weights = catch.loc[:, oldest:].fillna(0)
    mean = (table.loc[:, oldest:] * weights).sum(axis="columns") / weights.sum(axis="columns")
    pooled = table.loc[:, :oldest].copy()
    pooled[oldest] = mean.fillna(table[oldest]).round(12)
    return pooled


def _summed(table: pd.DataFrame, oldest: int) -> pd.DataFrame:
    return table.T.groupby(np.minimum(table.columns, oldest)).sum(min_count=1).T


def _fleet(
    name: str,
    catch: pd.DataFrame,
    weights: pd.DataFrame,
    to_tonnes: float,
    stated: pd.DataFrame | None,
    oldest: int,
    stock: Imported,
) -> Observed:
    groups = younger_plus_groups(catch) if stock.settings["plus_group"] else pd.Series(dtype=int)
    counted, weights = catch.copy(), weights.copy()
    for age, years in groups.groupby(groups).groups.items():
        counted.loc[years, age + 1 :] = 0.0
        weights.loc[years, age:] = weights.loc[years, [age] * (catch.columns[-1] - age + 1)].values
        stock.assumed.append(
            f"{name} has no ages past {age} in {year_list(years)}, so that age is a plus group."
        )
    landings = _landings(name, counted * weights * to_tonnes, stated, stock)
    ages = samples(_summed(catch, oldest), _SAMPLE_SIZE)
    if ages is not None and (groups < oldest).any():
        ages["plus_group"] = groups[groups < oldest]
    return Observed(name, landings.to_frame("total"), {}, ages, _pooled(weights, catch, oldest))


def _settings(mass: pd.DataFrame, oldest: int, stock: Imported, state_space: bool) -> None:
    """A dome that is left free can hide any number of old fish, so selectivity levels off."""
    ages = [min(_age_reaching(mass, share), oldest) for share in (0.25, 0.75)]
    flat = int(np.clip(ages[1], mass.columns[1], oldest - 1))
    spans = np.array_split(mass.index, max(round(len(mass) / _BLOCK_YEARS), 1))
    blocks = [int(years[0]) for years in spans[1:]]
    stock.settings["f"] = {"measure": "mean", "ages": ages}
    stock.assumed.append(
        f"F is the mean over ages {span(*ages)}, which hold the middle half of the catch's weight."
    )
    if state_space:
        return
    for fleet in stock.fleets:
        fleet.settings["selectivity"] = {"form": "free", "flat_from": flat, "blocks": [*blocks]}
    stock.assumed += [
        f"Selectivity is free at each age up to {flat}, and the same for all older fish."
        + f" It changes about every {_BLOCK_YEARS} years, in {listing(blocks)}." * bool(blocks),
        "Landings have a CV of 5%.",
    ]


def _add_results(
    given: list[pd.DataFrame], life: dict[str, Any], to_tonnes: float, stock: Imported
) -> None:
    """From files of F and numbers at age, as FLR writes them beside the data."""
    found = [table.reindex_like(life["m"]) for table in given]
    if len(found) == 2 and all(x.notna().all(axis="columns").any() for x in found):
        f, numbers = found
        before = f * life.get("f_before_spawning", 0) + life["m"] * life.get("m_before_spawning", 0)
        each = life["maturity"] * life.get("spawning_weight", life["weight"]) * to_tonnes
        ssb = (numbers * np.exp(-before) * each).sum(axis="columns", skipna=False)
        stock.results = Results("the assessment in these files", ssb, f, numbers.iloc[:, 0])
    elif given:
        stock.unused.append("The files' own F and numbers are incomplete, and are not drawn.")


def _add_surveys(surveys: list[Survey], ages: pd.Index, oldest: int, stock: Imported) -> None:
    names = [survey.name.lower() for survey in surveys]
    if twice := [x.name for x in surveys if names.count(x.name.lower()) > 1]:
        raise InputError(f"The tuning files hold {twice[0]} twice. Remove or rename one.")
    for survey in surveys:
        name, index = stock.unique(survey.name or "Survey", "index"), survey.index
        if survey.spare_columns:
            stock.unused.append(
                f"The rows of {name} go on past the last age in its heading. The rest is not used."
            )
        if index.columns[0] < 0:
            stock.assumed.append(f"{name} has no ages, and is taken to measure spawning biomass.")
            totals, settings = index[-1].to_frame("total"), {"measures": "spawners"}
        else:
            totals = _by_age(name, index, ages, oldest, stock)
            whole_year = (survey.start, survey.end) == (0, 1)
            timing: Any = "mean" if whole_year else round((survey.start + survey.end) / 2, 4)
            settings = {"timing": timing}
        if totals["total"].any():
            stock.indices.append(Observed(name, totals.dropna(subset="total"), settings))
        else:
            stock.unused.append(f"The index {name} has no values that can be used.")
    if not stock.indices:
        stock.assumed.append("There is no survey, so only the catch informs the last years.")


def _by_age(
    name: str, index: pd.DataFrame, ages: pd.Index, oldest: int, stock: Imported
) -> pd.DataFrame:
    # An age within the plus group is of use only if the survey has all of that group.
    last = np.inf if index.columns[-1] >= ages[-1] and index.columns[0] <= oldest else oldest - 1
    last = last if stock.settings["plus_group"] else oldest
    inside = (index.columns >= ages[0]) & (index.columns <= last)
    if not inside.all():
        stock.unused.append(
            f"Age {listing(index.columns[~inside], most=8)} of {name} matches no age of the stock."
        )
    index = _summed(index.loc[:, inside], oldest)
    return index.melt(var_name="age", value_name="total", ignore_index=False)
