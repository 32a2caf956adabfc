"""Appendix B's data, a catch at age for each fleet and one juvenile index, as a ``Stock``."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array, Values, aligned, catch_matrix, log_sd
from menhaden.models.stocks.stock import FEWEST_YEARS, Selectivity, Source, Stock


@dataclass(frozen=True, eq=False)
class Fleet:
    """A fleet's catch at age (millions) and landings (1,000 t), by year.

    ``sample_size`` is the effective number of fish behind each year's age composition. A year
    without landings takes catch times weight, and a year without catch has an F of zero.
    """

    catch: pd.DataFrame
    landings: pd.Series | None
    landings_cv: float
    sample_size: float


@dataclass(frozen=True)
class Spreads:
    """Standard deviations, about their means, of yearly ln recruits, ln F and A50 (in years)."""

    recruitment: float = 0.7
    f: float = 0.7
    a50: float = 0.3


def as_stock(
    fleets: Mapping[str, Fleet],
    m: Values,
    weight: pd.DataFrame,
    index: pd.Series | None,
    index_cv: float,
    spreads: Spreads,
    domed: bool,
) -> Stock:
    """Align everything on the first fleet's years and ages, refusing what cannot be fitted."""
    if not fleets:
        raise ModelError("fleets must hold at least one fleet.")
    first = next(iter(fleets.values())).catch
    grid = catch_matrix(first)
    if len(grid) < FEWEST_YEARS or grid.shape[1] < 3:
        raise ModelError(f"The first fleet needs {FEWEST_YEARS} years and 3 ages, or more.")
    _require_positive(index_cv=index_cv, **{f"spreads.{k}": v for k, v in vars(spreads).items()})
    rates = aligned("m", m, list(grid.columns))
    if not rates.all():
        raise ModelError("m must be above zero at every age.")
    grams = weight.reindex_like(grid).to_numpy(dtype=float)
    if not (np.isfinite(grams) & (grams > 0)).all():
        raise ModelError("weight must be above zero for every year and age of the catch.")
    curve = Selectivity("double_logistic" if domed else "logistic", a50_sd=spreads.a50)
    sources = tuple(_fleet(name, fleet, grid, grams, curve) for name, fleet in fleets.items())
    if not sources[0].seen.any():
        raise ModelError(f"The {sources[0].name} fleet has no catch in any year.")
    return Stock(
        years=grid.index,
        ages=grid.columns,
        plus_group=bool(first.attrs.get("plus_group")),
        m=np.tile(rates, (len(grid), 1)),
        spawning=grams,
        spawning_time=np.zeros((*grid.shape, 2)),
        fleets=sources,
        indices=(_index(index, index_cv, grid),),
        recruitment_sd=spreads.recruitment,
        f_sd=spreads.f,
        least_exploitation=None,
    )


def _fleet(name: str, fleet: Fleet, grid: pd.DataFrame, grams: Array, curve: Selectivity) -> Source:
    """Its weights are scaled so that the observed catch weighs the landings."""
    _require_positive(landings_cv=fleet.landings_cv, sample_size=fleet.sample_size)
    if len(fleet.catch.index.difference(grid.index)) or len(
        fleet.catch.columns.difference(grid.columns)
    ):
        raise ModelError(f"The {name} fleet has years or ages that the first fleet lacks.")
    catch = catch_matrix(fleet.catch.reindex(grid.index, columns=grid.columns, fill_value=0.0))
    implied = (catch * grams).sum(axis="columns") / 1000
    fished = implied > 0
    landings = pd.Series(fleet.landings, dtype=float).reindex(grid.index).fillna(implied)
    if len(bad := grid.index[fished & ~(np.isfinite(landings) & (landings > 0))]):
        raise ModelError(f"The {name} fleet has a catch in {bad[0]}, but no landings above zero.")
    return Source(
        name=name,
        total=landings.where(fished, 0.0).to_numpy(),
        sd=np.full(len(grid), fleet.landings_cv),
        weight=grams * (landings / implied).where(fished, 1.0).to_numpy()[:, None] / 1000,
        selectivity=(curve,),
        shares=catch.div(catch.sum(axis="columns"), axis="index").to_numpy(),
        sample_size=fished.to_numpy() * float(fleet.sample_size),
        normal=True,
    )


def _index(index: pd.Series | None, cv: float, grid: pd.DataFrame) -> Source:
    """It counts the youngest age at the start of the year."""
    values = pd.Series(index, dtype=float).reindex(grid.index)
    if len(bad := values.index[np.isinf(values) | (values < 0)]):
        raise ModelError(
            f"index must be zero or more, but is {values[bad[0]]:g} in {bad[0]}. "
            "Give it in proportion to abundance, not as standard scores."
        )
    return Source(
        name="Index",
        total=values.to_numpy(),
        sd=np.full(len(grid), log_sd(cv)),
        weight=np.ones(grid.shape) * (grid.columns == grid.columns[0]),
        selectivity=(Selectivity("free", fixed=dict.fromkeys(grid.columns, 1.0)),),
        shares=np.full(grid.shape, np.nan),
        sample_size=np.zeros(len(grid)),
        timing=np.zeros((*grid.shape, 2)),
        survey="Index",
    )


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < np.inf:
            raise ModelError(f"{name} must be above zero, not {value:g}.")
