"""Optional files of an age-structured assessment, and checks of one file against another.

Each function records what it finds wrong on the folder, so that one pass lists every problem.
A ``catch`` of None could not be read, and nothing is checked against it.
"""

from collections.abc import Mapping
from zlib import crc32

import pandas as pd

from menhaden.loaders import Column, DataFolder
from menhaden.words import listing

from .params import ProjectionParams

_AGE = Column("age", "integer", minimum=0)
_WEIGHTS = (
    Column("year", "integer"),
    _AGE,
    Column("midyear_g", positive=True),
    Column("spawning_g", minimum=0),
)
# Real weights miss the landings by tens of percent; a slip of units misses by a factor of 2.2
# (pounds for kilograms) or more.
_UNIT_SLIP = 2.0


def weight_at_age(
    folder: DataFolder, catch: pd.DataFrame | None
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Mid-year and spawning weights in grams, shaped like ``catch``."""
    table = folder.table("weight_at_age", _WEIGHTS, key=("year", "age"), required=False)
    if table is None or catch is None:
        return None, None
    midyear, spawning = (
        table.pivot(index="year", columns="age", values=column).reindex_like(catch)
        for column in ("midyear_g", "spawning_g")
    )
    gaps = [f"age {age} in {year}" for (year, age), gap in midyear.isna().stack().items() if gap]
    if gaps:
        folder.problem(
            "weight_at_age",
            f"has no row for {listing(gaps, most=8)}. "
            "Give weights for every year and age of the catch.",
        )
        return None, None
    return midyear, spawning


def by_age(
    folder: DataFolder, stem: str, column: Column, catch: pd.DataFrame | None
) -> pd.Series | None:
    """One column of an optional file with a row for each age of ``catch``."""
    table = folder.table(stem, (_AGE, column), key=("age",), required=False)
    if table is None or catch is None:
        return None
    values = table.set_index("age")[column.name].reindex(catch.columns)
    if values.isna().any():
        ages = listing(values.index[values.isna()], most=8)
        folder.problem(stem, f"has no row for age {ages}. Give one for every age of the catch.")
    elif not values.any():
        folder.problem(stem, f"has {column.name} of zero at every age, so no fish would spawn.")
    return values


def digest_by_year(catch: pd.DataFrame) -> str:
    """Four characters for each year, so that a series cut short starts the digest of the whole."""
    rows = (" ".join(f"{value:.6g}" for value in row) for row in catch.itertuples())
    return "".join(f"{crc32(row.encode()):08x}"[:4] for row in rows)


def covers_years(folder: DataFolder, stem: str, years: pd.Index, catch: pd.DataFrame) -> bool:
    """Whether a file has every year of ``catch``."""
    missing = catch.index.difference(years)
    if len(missing):
        folder.problem(
            stem, f"has no row for {listing(missing, most=8)}, which the catch at age has. Add it."
        )
    return not len(missing)


def check_units(
    folder: DataFolder,
    stem: str,
    catch: pd.DataFrame,
    landings: pd.Series,
    mean_weight_g: tuple[float, float],
    weight: pd.DataFrame | None = None,
) -> None:
    """Catch a slip of units: landings (1,000 t) that the catch (millions) cannot have weighed."""
    tonnes = 1000 * landings.reindex(catch.index)
    grams = (tonnes / catch.sum(axis="columns")).dropna()
    odd = grams[~grams.between(*mean_weight_g)]
    remedy = "Catch is in millions of fish, landings in 1,000 t and weights in grams."
    if len(odd):
        folder.problem(
            stem,
            f"does not fit the landings in {listing(odd.index, most=8)}: the mean fish of "
            f"{odd.index[0]} would weigh {odd.iloc[0]:,.4g} g, outside the {mean_weight_g[0]:g} "
            f"to {mean_weight_g[1]:,g} g that data_checks allows. {remedy}",
        )
    elif weight is not None:
        ratio = ((catch * weight).sum(axis="columns") / tonnes).dropna()
        odd = ratio[~ratio.between(1 / _UNIT_SLIP, _UNIT_SLIP)]
        if len(odd):
            folder.problem(
                stem,
                f"times weight at age is far from the landings in {listing(odd.index, most=8)} "
                f"({odd.iloc[0]:,.3g} times them in {odd.index[0]}). {remedy}",
            )


def check_ages(
    folder: DataFolder,
    stem: str,
    catch: pd.DataFrame,
    named_ages: Mapping[str, int],
    natural_mortality: float | Mapping[int, float],
) -> None:
    """Parameters that name an age must name one that ``catch`` has, and M must cover them all."""
    held = f"has ages {catch.columns[0]} to {catch.columns[-1]}"
    for key, age in named_ages.items():
        if age not in catch.columns:
            folder.problem(stem, f"{held}, but the parameter {key} is {age}. Change one of them.")
    if isinstance(natural_mortality, Mapping):
        missing = catch.columns.difference(list(natural_mortality))
        if len(missing):
            folder.problem(
                stem,
                f"{held}, but natural_mortality has none for age "
                f"{listing(missing, most=8)}. Add it.",
            )


def check_recruit_years(
    folder: DataFolder, stem: str, catch: pd.DataFrame, projection: ProjectionParams
) -> None:
    """The years whose recruits a projection resamples must include one that ``catch`` has."""
    if len(catch) and projection.recruits_by == "period" and not projection.period(catch.index):
        folder.problem(
            stem,
            f"covers {catch.index[0]} to {catch.index[-1]} for this report, with no year in "
            "projection.recruit_years. Change that parameter.",
        )


def check_second_fleet(
    folder: DataFolder, stem: str, second: pd.DataFrame, catch: pd.DataFrame
) -> None:
    """A second fleet may start late and lack some ages, but must otherwise match ``catch``."""
    if second.index[-1] != catch.index[-1] or second.index[0] < catch.index[0]:
        folder.problem(
            stem,
            f"covers {second.index[0]} to {second.index[-1]}, but must lie within the main "
            f"fleet's years and end with them, in {catch.index[-1]}. Write zeros for a year with "
            "no catch, or report on an earlier year.",
        )
    early_plus = second.attrs.get("plus_group") and second.columns[-1] != catch.columns[-1]
    if early_plus or len(second.columns.difference(catch.columns)):
        folder.problem(
            stem,
            f"has ages that do not line up with the main fleet's {catch.columns[0]} to "
            f"{catch.columns[-1]}. Pool both fleets at the same oldest age.",
        )
