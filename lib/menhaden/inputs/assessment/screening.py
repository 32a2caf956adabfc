"""What is possible in a stock's files, but more likely a slip. Each oddity is a failed caution.

The tables are indexed by their rows in the files. Nothing here changes a value.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from menhaden.inputs.assessment.params import Params
from menhaden.inputs.assessment.tables import NAMED_BY, age_columns
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.hints import quoted
from menhaden.models.result import Check
from menhaden.words import listing, number, year_list

# By table and column, the least factor between neighbouring years that is odd.
_JUMPS = {
    "landings": {"landings": 4, "cv": 8},
    "indices": {"index": 8, "cv": 8},
    "biology": dict.fromkeys(("m", "weight", "spawning_weight", "fecundity", "maturity"), 5),
    "weights": {"weight": 5},
}
_USUAL_STEPS = 5  # A jump is also this many times the series' own spread from year to year.
_SURE_JUMP = 150  # a factor that is odd in any series
_HIGHEST = {("landings", "cv"): 1, ("indices", "cv"): 3, ("biology", "m"): 3}
_CODES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 99999, 999999, 888, 8888]
_MINOR = 0.2  # of the usual landings, or of fish that are mature: less may come and go
_FEWEST = 5  # values, to tell what is usual
# Its id after the table's, the rows, what is odd about them, and the likely cause.
_Oddity = tuple[str, pd.Index, str, str]


def screen(folder: DataFolder, tables: dict[str, Any], params: Params, year: int) -> list[Check]:
    """The oddities up to ``year``. One that ``data_checks.accept`` lists has passed."""
    first, last = tables["landings"]["year"].agg(["min", "max"])
    found = [("parameters", oddity) for oddity in _of_params(params, first, max(last, year))]
    for stem in ("landings", "biology", "ages", "indices", "weights"):
        if (table := tables[stem]) is None:
            continue
        oddities = [*_unused(table), *(_strays(table, stem, first, last))]
        table = table[table["year"].between(first, year)] if "year" in table else table
        if stem == "indices":
            table = table[[params.indices[name].use for name in table["survey"]]]
        for name, rows in _series(table, stem):
            oddities += _of_ages(name, rows) if stem == "ages" else ()
            for column in rows.columns.intersection(list(_JUMPS.get(stem, ()))):
                oddities += _of_series(stem, name, column, rows, table, params)
        oddities += _of_life(table) if stem == "biology" else ()
        found += [(stem, oddity) for oddity in oddities]

    checks = {}
    for stem, (id, at, what, cause) in found:
        id = f"{stem}.{id}".replace(", ", ".").replace(" and ", ".").replace("–", "-")
        id = id.replace(" ", "_")
        path = None if stem == "parameters" else folder.find(stem)
        place = path.name if path else "The parameters"
        place += f", row{'s' * (len(at) > 1)} {listing(sorted(at), most=4)}" if len(at) else ""
        checks[id] = Check(
            "The files hold nothing that looks like a slip",
            id in params.data_checks.accept,
            f"{place}: {what}.",
            f"{cause}.",
            action=f"Correct it, or if it is right, add {quoted(id)} to data_checks.accept.",
            id=f"data.{id}",
            severity="caution",
        )
    return list(checks.values())


def _series(table: pd.DataFrame, stem: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each source, and of each age where there is one to a row."""
    keys = [key for key in (NAMED_BY.get(stem), "age") if key in table]
    for values, rows in table.groupby(keys, dropna=False):
        parts = (x if isinstance(x, str) else f"age {x:.0f}" for x in values if pd.notna(x))
        yield ", ".join(parts), rows


def _when(rows: pd.DataFrame) -> str:
    return year_list(rows["year"]) if "year" in rows else "every year"


def _of_params(params: Params, first: int, last: int) -> Iterator[_Oddity]:
    none, sources = pd.Index([]), dict[str, Any](params.fleets) | params.indices
    for name, given in sources.items():
        curves = given.selectivity if isinstance(given.selectivity, list) else ()
        starts = [*getattr(given, "q_blocks", ()), *(y for curve in curves for y in curve.blocks)]
        if outside := [year for year in starts if not first <= year <= last + 1]:
            what = f"a block of {name} starts in {year_list(outside)}, outside the data"
            yield f"{name}.{year_list(outside)}", none, what, "The year may be mistyped"
        stem, key = ("landings", "landings_cv") if name in params.fleets else ("indices", "cv")
        if (cv := getattr(given, key) or 0) > _HIGHEST[stem, "cv"]:
            yield f"{name}.{key}", none, f"the {key} of {name} is {cv:g}", "It may be a percentage"
    if (spread := params.recruitment_sd or 0) > _HIGHEST["indices", "cv"]:
        yield "recruitment_sd", none, f"recruitment_sd is {spread:g}", "It may be a percentage"


def _unused(table: pd.DataFrame) -> Iterator[_Oddity]:
    """Numbers under another heading may be meant for a column that the table then lacks."""
    for heading, numeric in table.attrs["unused"].items():
        if numeric and "cv" not in table:
            cause = "It may be meant for one that the model reads, such as cv"
            yield heading, pd.Index([]), f"the column {quoted(heading)} is not used", cause


def _strays(table: pd.DataFrame, stem: str, first: int, last: int) -> Iterator[_Oddity]:
    """Rows outside the landings that are cut off from the rest of their series."""
    for name, rows in _series(table, stem) if stem in ("ages", "indices") else ():
        years = rows["year"]
        late = (years > last + 1) & ~years.isin(years + 1)
        early = (years < first) & ~(years.diff() <= 3) & ~(years.diff(-1) >= -3)
        if len(odd := rows[late | early]):
            what = f"{name} has {_when(odd)}, far from its other years and outside the landings"
            yield f"{name}.{_when(odd)}", odd.index, what, "The year may be mistyped"


def _of_series(
    stem: str, name: str, column: str, rows: pd.DataFrame, table: pd.DataFrame, params: Params
) -> Iterator[_Oddity]:
    """Codes for missing, values past belief, and jumps from one year to the next."""

    def oddity(odd: pd.Index, fault: str, cause: str) -> _Oddity:
        when, shown = _when(rows.loc[odd]), listing([f"{x:g}" for x in values[odd]], most=3)
        what = f"{quoted(column)} of {name} in {when} is {shown}, {fault}"
        return f"{name}.{column}.{when}", odd, what, cause

    values = rows[column].dropna()
    real = values[~values.isin(_CODES)]
    if len(coded := values.index[values.isin(_CODES) & ~values.between(real.min(), real.max())]):
        yield oddity(coded, "unlike its other values", "It may be a code for a missing value")
    if len(high := real.index[real > _HIGHEST.get((stem, column), np.inf)]):
        yield oddity(high, "which is very high", "It may be a percentage, or lack a decimal point")
    if "year" not in rows or (values > 0).sum() < _FEWEST:
        return
    kept = values.drop([*coded, *high])
    kept = kept[kept > 0]
    steps = np.log(kept).diff().abs()
    usual_step, least = 1.48 * steps.median(), _JUMPS[stem][column]
    jumps = steps > np.clip(_USUAL_STEPS * usual_step, *np.log([least, _SURE_JUMP]))
    if column == "index":
        blocks = sorted(params.indices[rows["survey"].iloc[0]].q_blocks)
        block = np.searchsorted(blocks, rows["year"][kept.index], "right")
        jumps &= np.diff(block, prepend=0) == 0
    if column == "maturity":
        jumps &= kept.diff().abs() > _MINOR
    zeros = values.index[values == 0]
    if (
        stem == "biology"
        and 0 < len(zeros) <= 2
        and values.median() > _MINOR * (column == "maturity")
    ):
        yield oddity(zeros, "unlike its other years", "It may stand for a missing value")
    if column == "landings":
        alike = [
            n for n, x in params.fleets.items() if x.landings_in == params.fleets[name].landings_in
        ]
        yearly = table[table["fleet"].isin(alike)].groupby("year")["landings"].sum()
        usual = rows["year"].map(yearly.rolling(7, center=True, min_periods=1).median())
        jumps &= np.maximum(kept, kept.shift()) > _MINOR * usual[kept.index]
        around = np.minimum(values.shift(), values.shift(-1)) > _MINOR * usual[values.index]
        if len(idle := values.index[(values == 0) & around]):
            cause = "If the catch is not known, the cell should be blank"
            yield oddity(idle, "between years of fishing", cause)
    # Of the two years at a jump, the odd one is the further from those around them. A series that
    # moves to a new level and stays there needs twice the factor.
    off = np.abs(np.log(kept / kept.rolling(9, center=True, min_periods=1).median()))
    jumps &= (np.maximum(off, off.shift()) > np.log(least)) | (steps > np.log(2 * least))
    if jumps.any():
        at = np.flatnonzero(jumps)
        odd = kept.index[np.unique(at - (off.to_numpy()[at - 1] > off.to_numpy()[at]))]
        fault = f"a {number(np.exp(steps.max()), 2)}-fold change from one year to the next"
        yield oddity(odd, fault, "Its unit or its decimal point may be wrong")


def _of_ages(name: str, rows: pd.DataFrame) -> Iterator[_Oddity]:
    """Rows that do not add up as the others do, and a plus group that is not declared."""
    rows = rows[(rows["sample_size"] > 0) & rows[age_columns(rows)].any(axis="columns")]
    counts, size = rows[age_columns(rows)].fillna(0), rows["sample_size"]
    sums = counts.sum(axis="columns")
    for whole, said in ((1, "1"), (100, "100"), (size, "their sample_size")):
        gaps = (sums / whole - 1).abs()
        if (gaps < 0.03).mean() > 0.7 and len(odd := rows[gaps > 0.15]):
            what = (
                f"the ages of {name} in {_when(odd)} add up to {number(sums[odd.index[0]])}, "
                f"where other years' add up to {said}"
            )
            yield f"{name}.sum.{_when(odd)}", odd.index, what, "A cell may be mistyped"
            break
    if len(rows) < _FEWEST:
        return
    shares = counts.div(sums, axis="index").to_numpy()
    declared = rows.reindex(columns=["plus_group"])["plus_group"].notna().to_numpy()
    for at, age in list(enumerate(counts))[1:-1]:
        older = shares[:, at + 1 :].sum(axis=1)
        # Fish pile up at one age, with none beyond it where the other years would have several.
        usual = older[older > 0].sum() / max(shares[older > 0, at:].sum(), 1e-300)
        cut = (older == 0) & ~declared & (usual * shares[:, at] * size.to_numpy() >= 3)
        run = pd.Series(cut).rolling(3).sum().max() == 3
        if run and shares[cut, at].mean() > 1.3 * shares[older > 0, at].mean():
            what = f"{name} has many fish at age {age} in {_when(rows[cut])}, and none older"
            cause = "If that age holds all older fish, the column plus_group should say so"
            yield f"{name}.plus_group.{age}", rows.index[cut], what, cause


def _of_life(table: pd.DataFrame) -> Iterator[_Oddity]:
    """Biology that does not follow from that of the age before."""
    groups = table.groupby(table["year"] if "year" in table else np.zeros(len(table)))
    before, grown = groups.shift(), groups.cumcount() > 2
    for column in table.columns.intersection(list(_JUMPS["biology"])):
        ratio = table[column] / before[column].where(before[column] > 0)
        if column == "maturity":
            odd = before[column] - table[column] > 0.4
        elif column == "m":
            odd = (ratio > 3) | (ratio < 1 / 6)
        else:
            odd = (ratio < 1 / 3) | (grown & (ratio > 8) & (column != "fecundity"))
        if len(rows := table[odd]):
            what = (
                f"{quoted(column)} goes from {before[column][odd].iloc[0]:g} to "
                f"{rows[column].iloc[0]:g} at age {listing(rows['age'].unique(), most=4)} in "
                f"{_when(rows)}"
            )
            yield f"{column}.by_age.{_when(rows)}", rows.index, what, "One of them may be mistyped"
