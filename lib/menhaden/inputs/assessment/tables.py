"""A stock's tables, each read and checked alone, and put on the stock's years and ages."""

from collections.abc import Iterable
from functools import partial
from unicodedata import normalize

import numpy as np
import pandas as pd

from menhaden.inputs.assessment.params import Params
from menhaden.inputs.files.catch_at_age import age_of
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column
from menhaden.inputs.hints import quoted, suggest
from menhaden.words import listing, year_list

_YEAR, _ANY_YEAR = Column("year", "integer"), Column("year", "integer", required=False)
_AGE = Column("age", "integer", minimum=0)
_CV = Column("cv", required=False, blank=True, positive=True, maximum=10)
_SOURCE = Column("source", "text", aliases=("fleet", "survey"))
_PLUS_GROUP = Column("plus_group", "integer", required=False, blank=True, minimum=0)
NAMED_BY = {"landings": "fleet", "indices": "survey"}
NAMED_BY |= dict.fromkeys(("ages", "weights", "lengths", "growth"), "source")
_AGE_KEYS = ["source", "year", "sample_size"]


def read_tables(folder: DataFolder, params: Params) -> dict[str, pd.DataFrame | None]:
    """Every table by its stem, indexed by its rows in the file; None if it is absent or bad."""
    table, names = partial(folder.table, numbered=True), [*params.fleets, *params.indices]
    units, counted = params.units, any(f.landings_in == "numbers" for f in params.fleets.values())
    weight = Column("weight", minimum=0, unit=units.weight)
    landings = Column(
        "landings", blank=True, minimum=0, unit="each fleet's unit" if counted else units.landings
    )
    gives_m = isinstance(params.natural_mortality, float | list)
    biology = (
        _ANY_YEAR,
        _AGE,
        Column("m", positive=True, maximum=10, required=not gives_m),
        weight,
        Column("maturity", minimum=0, maximum=1),
        Column("spawning_weight", required=False, minimum=0, unit=units.weight),
        Column("fecundity", required=False, minimum=0, aliases=("eggs",)),
        *(Column(f"{x}_before_spawning", required=False, minimum=0, maximum=1) for x in "fm"),
    )
    indices = (
        _YEAR,
        Column("survey", "text"),
        Column("index", blank=True, minimum=0),
        _CV,
        Column("age", "integer", required=False, blank=True, minimum=0),
    )
    results = [
        Column(name, required=False, blank=True, minimum=0, unit=unit)
        for name, unit in (("ssb", units.landings), ("f", None), ("recruits", units.numbers))
    ]
    growth = (
        Column("source", "text", required=False, blank=True, aliases=_SOURCE.aliases),
        _AGE,
        Column("length", positive=True),
        Column("cv", required=False, blank=True, positive=True, maximum=1),
    )
    tables = {
        "landings": table(
            "landings", (_YEAR, Column("fleet", "text"), landings, _CV), key=("fleet", "year")
        ),
        "biology": table("biology", biology, key=("year", "age")),
        "ages": table(
            "ages",
            (_YEAR, _SOURCE, Column("sample_size", minimum=0), _PLUS_GROUP),
            key=("source", "year"),
            extra=Column("age", blank=True, minimum=0),
            required=False,
        ),
        "indices": table("indices", indices, key=("survey", "age", "year"), required=False),
        "weights": table(
            "weights",
            (_SOURCE, _ANY_YEAR, _AGE, weight),
            key=("source", "year", "age"),
            required=False,
        ),
        "results": table("results", (_YEAR, *results), key="year", required=False),
        "lengths": table(
            "lengths",
            (_YEAR, _SOURCE, Column("sample_size", minimum=0)),
            key=("source", "year"),
            extra=Column("length", blank=True, minimum=0),
            required=False,
        ),
        "growth": table("growth", growth, key=("source", "age"), required=False),
        "ageing_error": table(
            "ageing_error",
            (Column("age", "integer", minimum=0, aliases=("true_age",)),),
            key="age",
            extra=Column("age", blank=True, minimum=0, maximum=1),
            required=False,
        ),
    }
    if (found := tables["growth"]) is not None:  # A row with no source is for any.
        found["source"] = found["source"].fillna("") if "source" in found else ""
    for stem, column in NAMED_BY.items():
        if (found := tables[stem]) is not None:
            tables[stem] = _respelt(folder, stem, found, column, names)
    return tables


def _respelt(
    folder: DataFolder, stem: str, table: pd.DataFrame, column: str, names: list[str]
) -> pd.DataFrame:
    """With each name in the parameters' own letter case."""
    spelling = {normalize("NFC", name).casefold(): name for name in names}
    table = table.assign(**{column: [spelling.get(x.casefold(), x) for x in table[column]]})
    keys = [key for key in (column, "age", "year") if key in table]
    if len(twice := table.index[table.duplicated(keys, keep=False)]):
        said = f"repeats the {listing(keys)} in rows {listing(sorted(twice), most=8)}"
        folder.problem(stem, f"{said}, in another letter case. Keep one row of each.")
    return table.sort_values(keys)


def age_columns(table: pd.DataFrame) -> list[str]:
    """The headings of ``ages.csv`` that are ages, the youngest first."""
    return sorted(filter(age_of, table.columns), key=lambda heading: age_of(heading) or ())


def check_names(folder: DataFolder, stem: str, names: pd.Series, known: Iterable[str]) -> None:
    """Rows under a name that the parameters lack would be left out without a word."""
    known = list(known)
    for name in names[~names.isin([*known, ""])].unique():  # Rows of growth may be for any.
        hint = suggest(name, known, "names")
        folder.problem(stem, f"has rows for {quoted(name)}, which the parameters lack. {hint}")


def carried_forward(
    table: pd.DataFrame, years: pd.Index, what: str
) -> tuple[pd.DataFrame, list[str]]:
    """A table by year with its last rows repeated for any later ``years``, and a sentence if so."""
    if "year" not in table or (last := table["year"].max()) not in years[:-1]:
        return table, []
    later, rows = years[years > last], table[table["year"] == last]
    table = pd.concat([table, *(rows.assign(year=year) for year in later)])
    return table, [f"{what} for {year_list(later)} are those of {last}, the last year given."]


def on_grid(
    folder: DataFolder, stem: str, table: pd.DataFrame, years: pd.Index, ages: pd.Index
) -> dict[str, np.ndarray]:
    """Each column as years by ages. A table with no ``year`` holds for every year."""
    if "year" not in table:
        table = table.merge(pd.DataFrame({"year": years}), how="cross")
    cells = pd.MultiIndex.from_product([years, ages])
    table = table.set_index(["year", "age"]).select_dtypes("number")
    if len(lacking := cells.difference(table.index)):
        when, which = (lacking.unique(level) for level in (0, 1))
        folder.problem(
            stem, f"lacks age {listing(which, most=8)} in {year_list(when)}. Add those rows."
        )
    shape = len(years), len(ages)
    return {name: x.to_numpy(float).reshape(shape) for name, x in table.reindex(cells).items()}


def age_samples(folder: DataFolder, table: pd.DataFrame, ages: pd.Index) -> pd.DataFrame:
    """``ages.csv`` by source and year: shares under the stock's ages, ``sample_size`` and
    ``plus_group``."""
    table = table.set_index(_AGE_KEYS[:2])
    counts = table.drop(columns=["sample_size", "plus_group"], errors="ignore")
    oldest = table.reindex(columns=["plus_group"])["plus_group"]
    named: dict[str, int | None] = {}
    for heading in counts:
        age, grouped = age_of(heading) or (None, False)
        if grouped and age is not None:
            oldest = oldest.fillna(age)
        if age not in ages or age in named.values():
            folder.problem(
                "ages",
                f"has the column {quoted(heading)}. After {listing(_AGE_KEYS)}, give one column "
                f"for each age of biology.csv, {ages[0]} to {ages[-1]}.",
            )
        else:
            named[heading] = age
    counts = counts[list(named)].rename(columns=named).reindex(columns=ages)
    oldest = oldest.fillna(ages[-1])
    older = ages.to_numpy() > oldest.to_numpy()[:, None]
    wrong = ~oldest.isin(ages[1:]) | ((counts > 0) & older).any(axis="columns")
    for name, rows in oldest[wrong].reset_index().groupby("source"):
        folder.problem(
            "ages",
            f"gives {name} a plus group of {rows['plus_group'].iloc[0]:.0f} in "
            f"{year_list(rows['year'])}. It must be an age from {ages[1]} to {ages[-1]}, with the "
            "older ages blank or 0.",
        )
    fish = counts.sum(axis="columns")
    shares = counts.mask(older, 0).div(fish, axis="index")
    return shares.assign(sample_size=table["sample_size"] * (fish > 0), plus_group=oldest)
