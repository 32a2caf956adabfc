"""Growth curves for every year of an assessment, and the sizes at age that follow from them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.biology.growth import fit_growth, fit_weight_length, power_law, von_bertalanffy
from menhaden.models.result import Check, Result

SAMPLES, TABLE, NEIGHBOURS = "Port samples", "Table", "Neighbouring years"
_LENGTH, _WEIGHT = ["linf_mm", "k", "t0"], ["ln_a", "b", "mse"]

_Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class YearlyGrowth(Result):
    """Two curves a year. Each frame has a ``source``, and the ``fish`` that were fitted.

    Attributes:
        length_curves: ``linf_mm``, ``k`` and ``t0``; blank where neighbouring years stand in.
        weight_curves: ``ln_a``, ``b`` and ``mse``; blank likewise.
        ages_left_out: By year, the rare ages without which its length curve was refitted.
    """

    length_curves: pd.DataFrame
    weight_curves: pd.DataFrame
    ages_left_out: dict[int, list[int]]
    checks: tuple[Check, ...]

    @property
    def borrowed_years(self) -> list[int]:
        """The years that take either curve from their neighbours."""
        sources = pd.concat([self.length_curves["source"], self.weight_curves["source"]])
        return sorted(set(sources.index[sources == NEIGHBOURS]))

    def length(self, ages: pd.Index, *, time_of_year: float) -> pd.DataFrame:
        """Fork length in mm, years by ages. ``time_of_year`` is 0 on 1 January."""
        linf, k, t0 = (self.length_curves[[name]].to_numpy() for name in _LENGTH)
        lengths = von_bertalanffy(ages.to_numpy() + time_of_year, linf, k, t0)
        return _interpolated(pd.DataFrame(lengths, self.length_curves.index, ages))

    def weight(self, ages: pd.Index, *, time_of_year: float) -> pd.DataFrame:
        """Mean weight in grams, years by ages."""
        length = self.length(ages, time_of_year=time_of_year)
        curves = _interpolated(self.weight_curves[_WEIGHT])
        ln_a, b, mse = (curves[[name]].to_numpy() for name in _WEIGHT)
        return pd.DataFrame(power_law(length, ln_a, b, mse), length.index, ages)

    def eggs(self, ages: pd.Index, *, ln_a: float, b: float, mse: float) -> pd.DataFrame:
        """Mean eggs per mature female on 1 January, from a regression of ln eggs on ln length."""
        length = self.length(ages, time_of_year=0)
        return pd.DataFrame(power_law(length, ln_a, b, mse), length.index, ages)

    def summary(self) -> pd.DataFrame:
        """Quartiles of the parameters over the years."""
        curves = self.length_curves[_LENGTH].join(self.weight_curves[_WEIGHT])
        return curves.quantile([0.25, 0.5, 0.75]).rename_axis("Quantile")


def yearly_growth(
    years: pd.Index,
    *,
    samples: pd.DataFrame | None = None,
    length_at_age: pd.DataFrame | None = None,
    weight_at_length: pd.DataFrame | None = None,
    oldest_age: int,
    fewest_fish: int,
) -> YearlyGrowth:
    """Take each year's curves from its fish, or else its row of a table, or else its neighbours.

    Neighbours give a straight line between the nearest years on each side, or the nearest year's
    sizes where there is only one side. A length curve that fails its checks is refitted without
    the age whose removal helps most, and so on, among ages that have under ``fewest_fish``.

    Args:
        samples: A row a fish, with ``year``, ``month``, ``age``, ``fork_length_mm`` and
            ``weight_g``. Zero is unknown, but for age. A fish is aged to the middle of its month.
        length_at_age: ``linf_mm``, ``k`` and ``t0`` by year.
        weight_at_length: ``ln_a``, ``b`` and ``mse`` by year.
        oldest_age: A larger age is a code for a fish that could not be aged.
        fewest_fish: A year with fewer usable fish is not fitted.
    """
    lengths: dict[int, _Row | None] = {}
    weights: dict[int, _Row | None] = {}
    if samples is not None:
        measured = samples[samples["year"].isin(years) & (samples["fork_length_mm"] > 0)]
        aged = measured[(measured["age"] <= oldest_age) & (measured["month"] > 0)]
        lengths = _each_year(aged, lambda fish: _length_curve(fish, fewest_fish), fewest_fish)
        weights = _each_year(measured[measured["weight_g"] > 0], _weight_curve, fewest_fish)
    unfitted = {year for fits in (lengths, weights) for year, fit in fits.items() if fit is None}
    check = Check(
        "Every year's port samples give sound curves",
        not unfitted,
        f"Of {len(lengths | weights)} years with enough fish, these do not: {_named(unfitted)}.",
        "Such a year takes its table row or its neighbours' sizes.",
        action="Check its ages and units.",
        id="yearly_curves",
    )
    return YearlyGrowth(
        _merged(years, lengths, length_at_age, _LENGTH, "length at age"),
        _merged(years, weights, weight_at_length, _WEIGHT, "weight at length"),
        {year: fit["without"] for year, fit in lengths.items() if fit and fit["without"]},
        () if samples is None else (check,),
    )


def check_every_year(ratio: pd.Series, *, factor: float = 2.0) -> Check:
    """Whether ``landings_ratio`` is near enough to 1 in every year to rule out a slip of units."""
    odd = ratio.index[~ratio.between(1 / factor, factor)]
    return Check(
        "No year's weights are far from its landings",
        odd.empty,
        f"Years in which catch times weight is off by a factor above {factor:g}: {_named(odd)}.",
        action="Check those years' curves. Lengths are in mm and weights in grams.",
        id="yearly_weights",
    )


def _each_year(
    fish: pd.DataFrame, fit: Callable[[pd.DataFrame], _Row | None], fewest: int
) -> dict[int, _Row | None]:
    groups = (group for _, group in fish.groupby("year"))
    return {int(group["year"].iloc[0]): fit(group) for group in groups if len(group) >= fewest}


def _length_curve(fish: pd.DataFrame, fewest: int) -> _Row | None:
    counts = fish["age"].value_counts()
    rare = sorted(int(age) for age in counts.index[counts < fewest])
    choices: list[list[int]] = [[]]
    while choices:
        fits = []
        for without in choices:
            kept = fish[~fish["age"].isin(without)]
            with suppress(ModelError):
                age = kept["age"] + (kept["month"] - 0.5) / 12
                fits.append((fit_growth(age, kept["fork_length_mm"]), without))
        if not fits:
            break
        fit, without = min(fits, key=lambda each: (not each[0].passed, each[0].miss))
        if fit.passed:
            curve = {"linf_mm": fit.linf, "k": fit.k, "t0": fit.t0}
            return curve | {"fish": fit.n, "without": sorted(without)}
        choices = [[*without, age] for age in rare if age not in without]
    return None


def _weight_curve(fish: pd.DataFrame) -> _Row | None:
    try:
        fit = fit_weight_length(fish["fork_length_mm"], fish["weight_g"])
    except ModelError:
        return None
    return {"ln_a": fit.ln_a, "b": fit.b, "mse": fit.mse, "fish": fit.n} if fit.passed else None


def _merged(
    years: pd.Index,
    fits: dict[int, _Row | None],
    table: pd.DataFrame | None,
    parameters: list[str],
    what: str,
) -> pd.DataFrame:
    rows: dict[Any, _Row] = {}
    if table is not None:
        rows = {year: {**row, "source": TABLE} for year, row in table[parameters].T.items()}
    rows |= {year: fit | {"source": SAMPLES} for year, fit in fits.items() if fit}
    curves = pd.DataFrame.from_dict(rows, "index").reindex(years)
    curves = curves.reindex(columns=[*parameters, "fish", "source"])
    if curves["source"].isna().all():
        raise ModelError(
            f"No year from {years[0]} to {years[-1]} has a curve of {what}. Supply a table of "
            "them, or more port samples, with lengths in mm and weights in grams."
        )
    return curves.fillna({"source": NEIGHBOURS})


def _interpolated(frame: pd.DataFrame) -> pd.DataFrame:
    known = frame.dropna()
    return frame.apply(lambda column: np.interp(frame.index, known.index, known[column.name]))


def _named(years: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(years))) or "none"
