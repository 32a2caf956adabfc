"""The three simple juvenile indices of Vaughan, Smith and Prager (2000)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result


@dataclass(frozen=True, eq=False)
class SimpleIndices(Result):
    """By year: ``tows``, ``presence``, ``mean_catch`` and ``least_squares``."""

    indices: pd.DataFrame
    residual_variance: float
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The indices by year."""
        return self.indices


def simple_indices(
    tows: pd.DataFrame,
    *,
    season: str | None = None,
    area: str | None = None,
    station: str | None = None,
    effort: str | None = None,
    bias_correction: bool = True,
) -> SimpleIndices:
    """The share of tows with a catch, the mean catch, and a retransformed least-squares mean.

    The linear model is ln(count + 1) = year + season(year) + area + station(area). A year's
    least-squares mean m weights its seasons equally, the areas equally, and the stations equally
    within each area. The index is exp(m + s²/2) − 1, where s² is the residual variance.

    Args:
        tows: One row a tow, with ``year`` and ``count``.
        season: The column that plays that part, or None to leave the term out; likewise ``area``
            and ``station``.
        effort: A column by which counts are first scaled to the mean effort.
        bias_correction: Whether to add s²/2.
    """
    used = [name for name in ("year", "count", season, area, station, effort) if name]
    if lacking := [name for name in used if name not in tows or tows[name].isna().any()]:
        raise ModelError(f"Every tow needs a value of '{lacking[0]}'.")
    if tows.empty or (tows["count"] < 0).any() or (effort and (tows[effort] <= 0).any()):
        raise ModelError("There must be tows, with counts of zero or more and effort above zero.")
    count = tows["count"] * (tows[effort].mean() / tows[effort] if effort else 1)
    means, variance = _least_squares_means(tows, np.log1p(count.to_numpy()), season, area, station)
    by_year = count.groupby(tows["year"])
    indices = pd.DataFrame(
        {
            "tows": by_year.size(),
            "presence": (count > 0).groupby(tows["year"]).mean(),
            "mean_catch": by_year.mean(),
            "least_squares": np.expm1(means + (variance / 2 if bias_correction else 0)),
        }
    )
    lost = indices.index[indices["least_squares"].isna()]
    check = Check(
        "Every year has a least-squares mean",
        lost.empty,
        f"Years without one: {', '.join(map(str, lost)) or 'none'}.",
        "The years share too few stations to be compared.",
        action="Use fewer classes in the recipe.",
        id="year_means",
    )
    return SimpleIndices(indices, variance, (check,))


def _least_squares_means(
    tows: pd.DataFrame, logged: Array, season: str | None, area: str | None, station: str | None
) -> tuple[Array, float]:
    """Nested terms span the same space as one effect for each time and one for each place."""
    time, year_of_time = _cells(tows, "year", season)
    place, area_of_place = _cells(tows, area, station)
    design = sparse.hstack([time, place]).tocsr()
    normal = (design.T @ design).toarray()
    values, vectors = np.linalg.eigh(normal)
    solid = values > 1e-10 * values[-1]
    effects = vectors[:, solid] @ (vectors[:, solid].T @ (design.T @ logged) / values[solid])
    residuals, free = logged - design @ effects, len(logged) - solid.sum()

    in_year = (np.unique(year_of_time)[:, None] == year_of_time).astype(float)
    stations = np.bincount(area_of_place)
    places = np.tile(1 / (len(stations) * stations[area_of_place]), (len(in_year), 1))
    weights = np.hstack([in_year / in_year.sum(axis=1, keepdims=True), places])
    estimable = np.abs(weights @ vectors[:, ~solid]).max(axis=1, initial=0) < 1e-7
    variance = float(residuals @ residuals / free) if free else np.nan
    return np.where(estimable, weights @ effects, np.nan), variance


def _cells(
    tows: pd.DataFrame, outer: str | None, inner: str | None
) -> tuple[sparse.csr_array, np.typing.NDArray[np.intp]]:
    """Indicators of each pair of levels that occurs, and the outer level of each pair."""
    codes = [
        pd.factorize(tows[name], sort=True)[0] if name else np.zeros(len(tows), dtype=np.intp)
        for name in (outer, inner)
    ]
    width = codes[1].max() + 1
    pairs, cell = np.unique(codes[0] * width + codes[1], return_inverse=True)
    rows = np.arange(len(tows))
    return sparse.csr_array((np.ones(len(tows)), (rows, cell))), pairs // width
