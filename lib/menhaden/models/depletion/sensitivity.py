"""How exploitable biomass answers to a fit's assumptions (Gibson 2007, Figures 7-9).

Each function takes ``refit``, which is ``fit_depletion`` with the main run's arguments filled in.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd

from menhaden.models import result
from menhaden.models.depletion.daily import FurtherIndex
from menhaden.models.depletion.movement import movements, runs


class Fit(Protocol):
    """What the runs are compared by."""

    @property
    def exploitable_biomass(self) -> float: ...
    @property
    def q(self) -> float: ...
    @property
    def sum_of_squares(self) -> float: ...
    @property
    def has_scale(self) -> bool: ...
    @property
    def why_no_scale(self) -> str: ...


F = TypeVar("F", bound=Fit)


def attempt(refit: Callable[[], Fit]) -> tuple[Fit | None, str]:
    """``menhaden.attempt`` as a pair: the fit or None, and why it gives no biomass or ""."""
    fit = result.attempt(refit)
    return (None, fit.why) if isinstance(fit, result.Unfitted) else (fit, fit.why_no_scale)


def compare_runs(refits: Mapping[Any, Callable[[], Fit]], label: str) -> pd.DataFrame:
    """A row for each run. Biomass is missing where the run cannot be fitted or has no scale."""
    rows = [
        (fit.exploitable_biomass if fit.has_scale else np.nan, fit.q, fit.sum_of_squares)
        if fit
        else (np.nan,) * 3
        for fit, _ in map(attempt, refits.values())
    ]
    columns = ["exploitable_biomass", "q", "sum_of_squares"]
    return pd.DataFrame(rows, pd.Index(list(refits), name=label), columns, dtype=float)


def by_window_length(refit: partial[F], changes: Iterable[int]) -> pd.DataFrame:
    """Move every window's last day by each number of days.

    Where immigration then overlaps emigration, the two cancel.
    """
    movement = refit.keywords["movement"]
    edges, signs = runs(movement.to_numpy())
    refits = {}
    for change in sorted({0, *changes}):
        moves, _ = movements((edges + np.array([0, change]))[None], signs, len(movement))
        refits[change] = partial(refit, movement=pd.Series(moves[0].clip(-1, 1), movement.index))
    return compare_runs(refits, "days_added")


def by_cpue_exponent(refit: partial[F], exponents: Iterable[float]) -> pd.DataFrame:
    """Hold the exponent of CPUE at each value. Below 1, CPUE falls more slowly than biomass."""
    refits = {value: partial(refit, cpue_exponent=value) for value in sorted(exponents)}
    return compare_runs(refits, "exponent")


def by_last_day(refit: partial[F], weeks: int) -> pd.DataFrame:
    """Drop the last week of data and windows, again and again, up to ``weeks`` times."""
    days, given = refit.keywords["catch"].index, refit.keywords
    ends = days[::-7][: weeks + 1][::-1]
    refits = {end: partial(refit, **_until(given, days[days <= end])) for end in ends}
    return compare_runs(refits, "last_day")


def _until(value: Any, days: pd.Index) -> Any:
    if isinstance(value, FurtherIndex):
        return FurtherIndex(_until(value.values, days), value.weight, value.exponent)
    if isinstance(value, Mapping):
        return {name: _until(item, days) for name, item in value.items()}
    if isinstance(value, pd.Series):
        return value[value.index <= days[-1]]
    return value[: len(days)] if isinstance(value, np.ndarray | list) else value
