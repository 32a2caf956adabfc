"""What the model is fitted to: each fleet's catch, an index, and how far each is trusted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array, Values, aligned, catch_matrix

_FEWEST_YEARS = 5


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


@dataclass(frozen=True, eq=False)
class FleetArrays:
    """A fleet in the years that it fished, which are ``rows`` of the model's years.

    ``weight`` is in 1,000 t per million fish, and makes the observed catch weigh ``landings``.
    """

    name: str
    rows: NDArray[np.intp]
    catch: Array
    shares: Array
    landings: Array
    weight: Array
    landings_cv: float
    sample_size: float

    def head(self, count: int) -> "FleetArrays":
        """The first ``count`` years fished."""
        by_year = ("rows", "catch", "shares", "landings", "weight")
        return replace(self, **{name: getattr(self, name)[:count] for name in by_year})


@dataclass(frozen=True, eq=False)
class Observations:
    """Checked data on one grid of years and ages. ``index`` holds only values above zero."""

    years: pd.Index
    ages: pd.Index
    plus_group: bool
    m: Array
    fleets: tuple[FleetArrays, ...]
    index: pd.Series
    index_cv: float
    spreads: Spreads

    def until(self, year: int) -> "Observations":
        """The data up to ``year``, without any fleet that had yet to start."""
        years = self.years[self.years <= year]
        if len(years) < _FEWEST_YEARS:
            raise ModelError(f"The model needs {_FEWEST_YEARS} years, and has fewer up to {year}.")
        fleets = tuple(
            fleet.head(count)
            for fleet in self.fleets
            if (count := int(np.sum(fleet.rows < len(years))))
        )
        return replace(self, years=years, fleets=fleets, index=self.index.loc[:year])


def observe(
    fleets: Mapping[str, Fleet],
    m: Values,
    weight: pd.DataFrame,
    index: pd.Series | None,
    index_cv: float,
    spreads: Spreads,
) -> Observations:
    """Align everything on the first fleet's years and ages, refusing what cannot be fitted."""
    if not fleets:
        raise ModelError("fleets must hold at least one fleet.")
    first = next(iter(fleets.values())).catch
    grid = catch_matrix(first)
    if len(grid) < _FEWEST_YEARS or grid.shape[1] < 3:
        raise ModelError(f"The first fleet needs {_FEWEST_YEARS} years and 3 ages, or more.")
    _require_positive(index_cv=index_cv, **{f"spreads.{k}": v for k, v in vars(spreads).items()})
    rates = aligned("m", m, list(grid.columns))
    if not rates.all():
        raise ModelError("m must be above zero at every age.")
    grams = weight.reindex_like(grid).to_numpy(dtype=float)
    if not (np.isfinite(grams) & (grams > 0)).all():
        raise ModelError("weight must be above zero for every year and age of the catch.")
    arrays = [_fleet(name, fleet, grid, grams) for name, fleet in fleets.items()]
    if not arrays[0].rows.size:
        raise ModelError(f"The {arrays[0].name} fleet has no catch in any year.")
    return Observations(
        years=grid.index,
        ages=grid.columns,
        plus_group=bool(first.attrs.get("plus_group")),
        m=rates,
        fleets=tuple(fleet for fleet in arrays if fleet.rows.size),
        index=_index(index, grid.index),
        index_cv=index_cv,
        spreads=spreads,
    )


def _fleet(name: str, fleet: Fleet, grid: pd.DataFrame, grams: Array) -> FleetArrays:
    _require_positive(landings_cv=fleet.landings_cv, sample_size=fleet.sample_size)
    if len(fleet.catch.index.difference(grid.index)) or len(
        fleet.catch.columns.difference(grid.columns)
    ):
        raise ModelError(f"The {name} fleet has years or ages that the first fleet lacks.")
    catch = catch_matrix(fleet.catch.reindex(grid.index, columns=grid.columns, fill_value=0.0))
    rows = np.flatnonzero(catch.sum(axis="columns"))
    caught, years = catch.to_numpy()[rows], grid.index[rows]
    implied = pd.Series((caught * grams[rows]).sum(axis=1) / 1000, years)
    landings = implied if fleet.landings is None else fleet.landings.reindex(years).fillna(implied)
    if len(bad := years[~(np.isfinite(landings) & (landings > 0))]):
        raise ModelError(f"The {name} fleet has a catch in {bad[0]}, but no landings above zero.")
    return FleetArrays(
        name=name,
        rows=rows,
        catch=caught,
        shares=caught / caught.sum(axis=1, keepdims=True),
        landings=landings.to_numpy(dtype=float),
        weight=grams[rows] * (landings / implied).to_numpy(dtype=float)[:, None] / 1000,
        landings_cv=fleet.landings_cv,
        sample_size=fleet.sample_size,
    )


def _index(index: pd.Series | None, years: pd.Index) -> pd.Series:
    values = pd.Series(index, dtype=float).reindex(years).dropna()
    if len(bad := values.index[~np.isfinite(values) | (values < 0)]):
        raise ModelError(
            f"index must be zero or more, but is {values[bad[0]]:g} in {bad[0]}. "
            "Give it in proportion to abundance, not as standard scores."
        )
    return values[values > 0]


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < np.inf:
            raise ModelError(f"{name} must be above zero, not {value:g}.")
