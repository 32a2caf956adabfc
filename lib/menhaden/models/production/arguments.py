"""Check what callers pass to the production models, and pose the logistic model's problem."""

from collections.abc import Mapping
from math import isfinite
from numbers import Real
from typing import TypeAlias
from warnings import warn

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Values, aligned
from menhaden.models.production.problem import PARAMETERS, Problem, Timing
from menhaden.words import year_list

Bounds: TypeAlias = Mapping[str, tuple[float, float]]

FEWEST_INDEX_YEARS = 8


def yearly(name: str, values: Values) -> pd.Series:
    """Numbers in year order. A list has no years, so its entries are numbered from 1."""
    try:
        series = pd.Series(values, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{name} must be one number for each year.") from None
    if not isinstance(values, Mapping | pd.Series):
        series.index += 1
    if series.empty:
        raise ModelError(f"{name} has no years.")
    years = pd.Index(series.index.tolist(), name="year")
    if not pd.api.types.is_integer_dtype(years) or years.has_duplicates:
        raise ModelError(f"{name} must be labelled by whole years, each of them once.")
    return series.set_axis(years).sort_index()


def catch_and_series(catch: Values, name: str, values: Values) -> tuple[pd.Series, pd.Series]:
    """A catch with no gaps, and beside it a positive series that is NaN where it has none.

    Years of the series outside the catch are left out, with a warning.
    """
    caught, series = yearly("catch", catch), yearly(name, values)
    first, last = caught.index[[0, -1]]
    aligned("catch", caught, range(first, last + 1), what="year")
    if not caught.any():
        raise ModelError("catch is zero in every year, so there is no yield to fit.")
    if not all(isinstance(given, Mapping | pd.Series) for given in (catch, values)):
        if len(series) != len(caught):
            raise ModelError(
                f"{name} has {len(series)} values and catch has {len(caught)}. "
                "Give both as Series by year, or put NaN for the missing years."
            )
        if isinstance(values, Mapping | pd.Series):
            caught.index = series.index
        series.index = caught.index
    series = series.dropna()
    if len(outside := series.index.difference(caught.index)):
        found = f"{name} has a value for {year_list(outside)}, "
        found += f"but the catch covers {first} to {last}."
        if len(outside) == len(series):
            raise ModelError(found)
        warn(f"{found} Those years are left out.", stacklevel=3)
        series = series.drop(outside)
    if len(bad := series[~np.isfinite(series) | (series <= 0)]):
        raise ModelError(
            f"{name} must be above zero, but is {bad.iloc[0]:g} in {bad.index[0]}. "
            "Use NaN for a year that has none."
        )
    return caught, series.reindex(caught.index)


def pose(
    catch: pd.Series,
    index: pd.Series,
    b1_over_k: float | None,
    q: float | None,
    timing: Timing,
    bounds: Bounds,
    max_f: float,
) -> Problem:
    """Check the settings, and fill in the bounds that were not given."""
    if index.count() < FEWEST_INDEX_YEARS:
        raise ModelError(
            f"A production model needs an index in at least {FEWEST_INDEX_YEARS} years, "
            f"and has {index.count()}."
        )
    if timing not in ("mean", "start"):
        raise ModelError(f"timing must be 'mean' or 'start', not {timing!r}.")
    for name, value in (("b1_over_k", b1_over_k), ("q", q), ("max_f", max_f)):
        if value is not None and not is_positive(value):
            raise ModelError(f"{name} must be a number above zero, not {value!r}.")
    for name, pair in bounds.items():
        if name not in PARAMETERS:
            raise ModelError(f"bounds can be set for msy, k and b1_over_k, not {name!r}.")
        if np.shape(pair) != (2,) or not all(map(is_positive, pair)) or pair[0] > pair[1]:
            raise ModelError(f"The bounds on {name} must be (low, high), above zero: {pair!r}.")
    most = catch.max()
    limits = {"msy": (most / 100, 20 * most), "k": (most / 2, 1000 * most), "b1_over_k": (0.02, 3)}
    limits |= bounds
    if b1_over_k is not None:
        limits["b1_over_k"] = (b1_over_k, b1_over_k)
    lower, upper = np.log(np.array([limits[name] for name in PARAMETERS], dtype=float)).T
    seen = index.notna().to_numpy()
    log_index = np.log(index.to_numpy()[seen])
    return Problem(catch.to_numpy(), seen, log_index, q, timing, max_f, lower, upper)


def is_positive(value: object) -> bool:
    """Whether this is a finite number above zero."""
    return isinstance(value, Real) and isfinite(value) and float(value) > 0
