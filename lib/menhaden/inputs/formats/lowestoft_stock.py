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
)
from menhaden.inputs.formats.lowestoft import has_plus_group, read_lowestoft
from menhaden.inputs.formats.lowestoft_catch import units_named
from menhaden.inputs.formats.lowestoft_folder import ROLES, sort_files
from menhaden.inputs.formats.lowestoft_tuning import Survey, read_tuning
from menhaden.words import listing, percent, span, year_list

_NEEDED = ("catch numbers", "catch weights", "natural mortality", "maturity")
_BIOLOGY = {
    "natural mortality": "m",
    "catch weights": "weight",
    "maturity": "maturity",
    "stock weights": "spawning_weight",
    "F before spawning": "f_before_spawning",
    "M before spawning": "m_before_spawning",
}
_SAMPLE_SIZE = 100  # Only a start: the fit reweights it.
_BLOCK_YEARS = 10
_WELL_SAMPLED = 0.99  # of the fish caught. Older ones say too little to stand as ages of their own.
_AGREES = 0.05
# A g alone is a fishing area, as in "Sole 7.f-g".
_WEIGHT_UNIT = re.compile(r"\b(kg|kilo\w*)\b|\bgram(?:me)?s?\b|(?:\(|\bin |units ?: ?)g\b")


def read_lowestoft_stock(folder: Path) -> Imported:
    """Read a folder's catch, weights, mortality, maturity and tuning files."""
    files = sort_files(folder)
    if lacking := [f"{x} ({ROLES[x][0][0]}.dat)" for x in _NEEDED if x not in files.tables]:
        raise InputError(f"{folder.name}: has no Lowestoft file of {listing(lacking, 'or')}.")
    tables = {role: _read(path) for role, path in files.tables.items()}
    stock = Imported(f"Imported from the Lowestoft files {listing(_labels(tables, files.tuning))}")
    catch = _catch(tables["catch numbers"], stock)
    stock.settings = {
        "title": _title(tables),
        "units": {"landings": "t", "weight": "kg", "numbers": _numbers(catch, stock)},
        "plus_group": has_plus_group(catch.attrs["title"]),
        "age_weighting": "francis",  # The files have no sample sizes, and this needs none.
    }
    surveys = [x for label, text in files.tuning.items() for x in read_tuning(text, label)]
    oldest = _oldest(catch, surveys) if stock.settings["plus_group"] else catch.columns[-1]
    # Within the plus group, an age that was not caught has no say.
    life = _biology(tables, (catch > 0) | (catch.columns < oldest), stock)
    to_tonnes = COUNT[stock.settings["units"]["numbers"]] * MASS["kg"] / MASS["t"]
    tonnes = catch * life["weight"] * to_tonnes
    landings = _landings(tonnes, tables.get("total catch"), stock)
    stock.biology = {name: _pooled(x, catch, oldest) for name, x in life.items()}
    stock.fleets = [_fleet(catch, landings, oldest, stock)]
    _report_f(tonnes, oldest, stock)
    _add_results(tables, life, to_tonnes, stock)
    _add_surveys(surveys, catch.columns, oldest, stock)
    if files.others:
        stock.unused.append(f"These files are not used: {listing(files.others, most=20)}.")
    return stock


def _read(path: Path) -> pd.DataFrame:
    table = read_lowestoft(path, label=path.name)
    if len(table) > MOST_YEARS or table.shape[1] > MOST_AGES:
        raise InputError(f"{path.name}: is past the limit of {MOST_YEARS} years, {MOST_AGES} ages.")
    table.attrs["label"] = path.name
    return table


def _labels(tables: dict[str, pd.DataFrame], tuning: dict[str, str]) -> list[str]:
    return [*(table.attrs["label"] for table in tables.values()), *tuning]


def _title(tables: dict[str, pd.DataFrame]) -> str:
    """The words that the files' titles start with."""
    titles = [tables[role].attrs["title"].split() for role in _NEEDED]
    alike = takewhile(lambda words: len(set(words)) == 1, zip(*titles, strict=False))
    return " ".join(words[0] for words in alike).strip(" ;:,-")


def _catch(catch: pd.DataFrame, stock: Imported) -> pd.DataFrame:
    label, known = catch.attrs["label"], catch.index[catch.notna().any(axis="columns")]
    if catch.shape[1] < 3 or not (catch > 0).any(axis=None):
        raise InputError(f"{label}: needs catches at three ages or more.")
    stock.assumed.append(
        f"{label} is the whole catch, as one fleet with a CV of 5%. Any discards in it count as "
        "landings."
    )
    kept = catch.loc[known[0] : known[-1]]
    if len(empty := catch.index.difference(kept.index)):
        stock.unused.append(f"The years {year_list(empty)} have no catch at age, and are left out.")
    return kept


def _numbers(catch: pd.DataFrame, stock: Imported) -> str:
    named = units_named(catch.attrs["title"]) - {"other"}
    if len(named) == 1:
        return named.pop().replace("individuals", "fish")
    stock.assumed.append(f"{catch.attrs['label']} names no one unit, and is taken as thousands.")
    return "thousands"


def _biology(
    tables: dict[str, pd.DataFrame], needed: pd.DataFrame, stock: Imported
) -> dict[str, pd.DataFrame]:
    life, unnamed = {}, []
    for role, column in _BIOLOGY.items():
        if (table := tables.get(role)) is None:
            instead = "the catch weights are used" if "weight" in role else "it is taken as none"
            stock.assumed.append(f"There is no file of {role}, so {instead}.")
        elif "weight" not in role:
            life[column] = _filled(table, needed, stock)
        else:
            unit = _WEIGHT_UNIT.search(table.attrs["title"].lower())
            unnamed += [] if unit else [table.attrs["label"]]
            # A weight of zero stands for an age that was not seen.
            weights = _filled(table.mask((table == 0) & table.any()), needed, stock)
            life[column] = weights / (MASS["kg"] if unit and not unit[1] else 1)
    if unnamed:
        stock.assumed.append(f"The weights in {listing(unnamed)} are taken as kilograms.")
    return life


def _filled(table: pd.DataFrame, needed: pd.DataFrame, stock: Imported) -> pd.DataFrame:
    """On the years and ages of ``needed``, with gaps filled from the years around them."""
    label, years, ages = table.attrs["label"], needed.index, needed.columns
    if list(table) == ["all"]:
        table = pd.DataFrame(dict.fromkeys(ages, table["all"]))
    table = table.reindex(years.union(table.index), columns=ages)
    if len(lacking := ages[table.isna().all()]):
        raise InputError(f"{label}: has no value for age {listing(lacking, most=8)} of the catch.")
    gaps = table.loc[years].isna() & needed
    if gaps.any(axis=None):
        stock.assumed.append(
            f"{label} lacks age {listing(ages[gaps.any()], most=8)} in "
            f"{year_list(years[gaps.any(axis='columns')])}, so the years around fill the gaps."
        )
    return table.interpolate("index", limit_direction="both").loc[years]


def _landings(tonnes: pd.DataFrame, stated: pd.DataFrame | None, stock: Imported) -> pd.Series:
    """Numbers times weights; or the stated total, in a year that lacks some of the numbers."""
    landings = tonnes.sum(axis="columns", skipna=False)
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
        raise InputError(
            f"The catch at age is missing in {year_list(unknown)}, and no file of total catch "
            "(caton.dat) covers that. Add one, or enter the catch."
        )
    return landings


def _oldest(catch: pd.DataFrame, surveys: list[Survey]) -> int:
    """The plus group starts where the surveys end and the catch is thin, as is the ICES custom."""
    seen = [_age_reaching(catch, _WELL_SAMPLED), *(x.index.columns[-1] for x in surveys)]
    return int(np.clip(max(seen) + 1, catch.columns[2], catch.columns[-1]))


def _age_reaching(catch: pd.DataFrame, share: float) -> int:
    """The age by which so much of the usual year's catch is taken."""
    reached = catch.div(catch.sum(axis="columns"), axis="index").mean().cumsum()
    return int((reached >= share).idxmax())


def _pooled(table: pd.DataFrame, catch: pd.DataFrame, oldest: int) -> pd.DataFrame:
    """With the plus group's value as the mean over its ages, weighted by their catch."""
    weights = catch.loc[:, oldest:].fillna(0)
    mean = (table.loc[:, oldest:] * weights).sum(axis="columns") / weights.sum(axis="columns")
    pooled = table.loc[:, :oldest].copy()
    pooled[oldest] = mean.fillna(table[oldest]).round(10)
    return pooled


def _summed(table: pd.DataFrame, oldest: int) -> pd.DataFrame:
    return table.T.groupby(np.minimum(table.columns, oldest)).sum(min_count=1).T


def _fleet(catch: pd.DataFrame, landings: pd.Series, oldest: int, stock: Imported) -> Observed:
    if oldest < catch.columns[-1]:
        stock.assumed.append(
            f"Ages {span(oldest, catch.columns[-1])} are one plus group, since no survey has them "
            f"and they are under {percent(1 - _WELL_SAMPLED)} of the fish caught."
        )
    elif stock.settings["plus_group"]:
        stock.assumed.append(f"Age {oldest} is a plus group.")
    catch = _summed(catch, oldest)
    spans = np.array_split(catch.index, max(round(len(catch) / _BLOCK_YEARS), 1))
    blocks = [int(years[0]) for years in spans[1:]]
    stock.assumed += [
        "Selectivity is free at each age, but the same at the oldest two."
        + f" It changes about every {_BLOCK_YEARS} years, in {listing(blocks)}." * bool(blocks),
    ]
    settings = {"selectivity": {"form": "free", "flat_from": int(oldest) - 1, "blocks": blocks}}
    return Observed("Catch", landings.to_frame("total"), settings, samples(catch, _SAMPLE_SIZE))


def _report_f(tonnes: pd.DataFrame, oldest: int, stock: Imported) -> None:
    ages = [min(_age_reaching(tonnes, share), int(oldest)) for share in (0.25, 0.75)]
    stock.settings["f"] = {"measure": "mean", "ages": ages}
    stock.assumed.append(
        f"F is the mean over ages {span(*ages)}, which hold the middle half of the catch's weight."
    )


def _add_results(
    tables: dict[str, pd.DataFrame], life: dict[str, Any], to_tonnes: float, stock: Imported
) -> None:
    """From files of F and numbers at age, as FLR writes them beside the data."""
    given = [tables[role] for role in ("estimated F", "estimated numbers") if role in tables]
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
    stock.assumed.append(
        "Each age of each survey has its own catchability, and a CV estimated from the fit."
        if stock.indices
        else "There is no survey, so only the catch informs the last years."
    )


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
