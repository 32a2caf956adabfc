"""One index from several noisy surveys, by the hierarchical model of Conn (2010)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtri, softmax
from scipy.stats import qmc

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result
from menhaden.words import listing, plural

_FEWEST_YEARS = 3
_MOST_ZEROS = 0.2  # as a share of a survey's years
_EDGES = 0.1 * np.sinh(np.linspace(0, np.arcsinh(50), 65))  # of the prior, uniform on 0 to 5
_FEWEST_POINTS = 200


@dataclass(frozen=True, eq=False)
class HierarchicalIndex(Result):
    """The trend that several surveys have in common.

    Attributes:
        by_year: ``index``, whose mean is 1, its ``cv``, the ``lower`` and ``upper`` ends of its
            interval at ``level``, and the number of ``surveys`` behind it.
        process_sd: How far each survey strays from the trend beyond its sampling error, in logs.
        weights: Each survey's share of a year's estimate, averaged over all years. They sum to 1.
        surveys: Each survey that was used, by year, on the scale of the index.
    """

    by_year: pd.DataFrame
    process_sd: pd.Series
    weights: pd.Series
    surveys: pd.DataFrame
    level: float
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """Each survey's years, zeros, process error and weight."""
        counts = {"Years": self.surveys.count(), "Zeros": (self.surveys == 0).sum()}
        return pd.DataFrame(counts | {"Process SD": self.process_sd, "Weight": self.weights})


def hierarchical_index(
    indices: pd.DataFrame, cvs: pd.DataFrame | None = None, level: float = 0.95
) -> HierarchicalIndex:
    """Fit ``log I[t, s] ~ Normal(trend[t] + scale[s], log(1 + cv[t, s]²) + process_sd[s]²)``.

    Trend and scales have flat priors, and each process SD is uniform on 0 to 5 (Conn 2010).
    Estimates are posterior means, so they allow for the process errors being unknown.

    Args:
        indices: Years by surveys, each in its own units, with NaN for a gap. A zero has no
            logarithm: it counts as half of that survey's least positive value, with a CV of 1.
        cvs: Their sampling CVs. A missing one takes its survey's median. Where a survey has
            none, its process error stands for all its error.
        level: Of the yearly intervals.
    """
    if not 0 < level < 1:
        raise ModelError(f"level must be between 0 and 1, not {level}.")
    given, cvs = _aligned(indices, cvs)
    used = given[_linked(given.notna() & (given > 0).any())].dropna(how="all")
    cvs = cvs.loc[used.index, used.columns].where(used > 0)
    cvs = cvs.fillna(cvs.median()).fillna(0).mask(used == 0, 1.0)
    logs = np.log(used.mask(used == 0, used[used > 0].min() / 2, axis="columns")).to_numpy()
    sampling = np.log1p(cvs.clip(lower=1e-3).to_numpy() ** 2)

    sds, mass, fits = _integrate(logs, sampling)
    trend = mass @ fits.trend
    sd = np.sqrt(mass @ (fits.variance + (fits.trend - trend) ** 2))
    mean = np.exp(trend).mean()
    index, reach = np.exp(trend) / mean, np.exp(ndtri(0.5 + level / 2) * sd)
    columns = {"index": index, "cv": np.sqrt(np.expm1(sd**2))}
    columns |= {"lower": index / reach, "upper": index * reach}
    return HierarchicalIndex(
        pd.DataFrame(columns, used.index).assign(surveys=used.count(axis="columns")),
        pd.Series(mass @ sds, used.columns, name="process_sd"),
        pd.Series(mass @ fits.weights, used.columns, name="weight"),
        used / np.exp(mass @ fits.scale) / mean,
        level,
        _checks(given, used, _effective(mass)),
    )


def _aligned(indices: pd.DataFrame, cvs: pd.DataFrame | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    cvs = indices * np.nan if cvs is None else cvs
    for name, frame in {"indices": indices, "cvs": cvs}.items():
        if frame.index.has_duplicates or frame.columns.has_duplicates:
            raise ModelError(f"{name} must have one row for each year, and one column a survey.")
        if len(bad := frame.columns[(frame < 0).any()]):
            raise ModelError(f"{name} has negative values for {listing(bad)}.")
    if len(bad := indices.columns[indices.isin([np.inf]).any()]):
        raise ModelError(f"indices has infinite values for {listing(bad)}.")
    if len(unknown := indices.columns.difference(cvs.columns)):
        raise ModelError(f"cvs has no column for {listing(unknown)}.")
    if not indices.index.isin(cvs.index).any():
        raise ModelError("cvs has none of the years of indices.")
    indices = indices.astype(float).sort_index().rename_axis(index="year")
    cvs = cvs.astype(float).reindex_like(indices)
    return indices.mask(np.isinf(cvs) & (indices > 0)), cvs


def _linked(seen: pd.DataFrame) -> pd.Index:
    """The largest group of surveys that enough shared years tie to one scale."""
    ran = seen.to_numpy(dtype=int)
    _, group = connected_components(ran.T @ ran >= _FEWEST_YEARS)
    values = np.bincount(group, ran.sum(axis=0)) * (np.bincount(group) > 1)
    if not values.any():
        raise ModelError(f"No two surveys share {_FEWEST_YEARS} years, so none can be combined.")
    return seen.columns[group == values.argmax()]


class _Fits(NamedTuple):
    """Weighted least squares, with a row for each set of process SDs. Trends have a mean of 0."""

    log_likelihood: Array
    trend: Array
    variance: Array
    scale: Array
    weights: Array


def _given_sds(logs: Array, sampling: Array, sds: Array) -> _Fits:
    """Integrate out the trend and scales exactly. The years drop out, leaving a small system."""
    seen, y, years = ~np.isnan(logs), np.nan_to_num(logs - np.nanmean(logs, axis=0)), len(logs)
    total = sampling + sds[:, None] ** 2
    precision = seen / total
    yearly = precision.sum(axis=2)
    share = precision / yearly[..., None]
    means = (share * y).sum(axis=2)
    gaps = y - means[..., None]
    score = (precision * gaps).sum(axis=1)
    # Adding 1 throughout holds the scales' sum at zero, and only rescales the determinant.
    information = 1 - precision.transpose(0, 2, 1) @ share
    information += precision.sum(axis=1)[:, None] * np.eye(y.shape[1])
    covariance = np.linalg.inv(information)
    scale = (covariance @ score[..., None])[..., 0]
    deviance = (seen * np.log(total) + precision * gaps**2).sum(axis=(1, 2))
    deviance += np.log(yearly).sum(axis=1) + np.linalg.slogdet(information)[1]
    deviance -= (scale * score).sum(axis=1)

    trend = means - (share @ scale[..., None])[..., 0]
    centre, weights = trend.mean(axis=1, keepdims=True), share.mean(axis=1)
    share -= weights[:, None]
    variance = (1 - 2 / years) / yearly + (1 / yearly).mean(axis=1, keepdims=True) / years
    variance += (share @ covariance * share).sum(axis=2)
    scale += centre + np.nanmean(logs, axis=0)
    return _Fits(-deviance / 2, trend - centre, variance, scale, weights)


def _integrate(logs: Array, sampling: Array) -> tuple[Array, Array, _Fits]:
    """Process SDs, their posterior mass and their fits, by importance sampling on Sobol points.

    The points are drawn from a histogram for each survey, which is moved towards the posterior.
    """
    count, bins = logs.shape[1], len(_EDGES) - 1
    points = qmc.Sobol(count, seed=0).random(4096)
    proposal = np.full((count, bins), 1 / bins)

    def weigh(n: int) -> tuple[Array, Array, _Fits]:
        cdfs = np.pad(proposal.cumsum(axis=1), ((0, 0), (1, 0)))
        sds = np.transpose([np.interp(points[:n, s], cdfs[s], _EDGES) for s in range(count)])
        where = np.searchsorted(_EDGES[1:-1], sds)
        density = (proposal / np.diff(_EDGES))[np.arange(count), where]
        fits = _given_sds(logs, sampling, sds)
        return sds, fits.log_likelihood - np.log(density).sum(axis=1), fits

    settled = 0
    for _ in range(30):
        sds, ratio, _fits = weigh(1024)
        power = 1.0
        while _effective(mass := softmax(power * ratio)) < _FEWEST_POINTS:
            power *= 0.7
        found = np.array([np.histogram(column, _EDGES, weights=mass)[0] for column in sds.T])
        proposal = 0.99 * gaussian_filter1d(found, 1.0) + 0.01 / bins
        if (settled := settled + (power == 1)) == 2:
            break
    sds, ratio, fits = weigh(len(points))
    return sds, softmax(ratio), fits


def _effective(mass: Array) -> float:
    return float(1 / (mass**2).sum())


def _checks(given: pd.DataFrame, used: pd.DataFrame, points: float) -> tuple[Check, ...]:
    left_out = given.columns.difference(used.columns)
    unjudged = used.columns[used[used.count(axis="columns") > 2].count() < _FEWEST_YEARS]
    sparse = used.columns[(used == 0).sum() > _MOST_ZEROS * used.count()]
    empty = used.index[used.max(axis="columns") == 0]
    return (
        Check(
            "Every survey shares years with the others",
            left_out.empty,
            f"Left out: {listing(left_out)}.",
            f"A survey needs some catch, and {_FEWEST_YEARS} years in common with one that is "
            "used, to be put on the same scale.",
            id="surveys_overlap",
        ),
        Check(
            "There are enough surveys to tell which are noisy",
            unjudged.empty,
            f"Surveys with under {_FEWEST_YEARS} years beside two others: {listing(unjudged)}.",
            "When two surveys disagree, it takes a third to say which is off. Their weights are "
            "largely assumed, and the intervals are wider for it.",
            id="enough_surveys",
        ),
        Check(
            "Zeros do not shape the index",
            sparse.empty and empty.empty,
            f"Surveys that caught nothing in over {_MOST_ZEROS:.0%} of their years: "
            f"{listing(sparse)}. Years in which no survey caught anything: {listing(empty)}.",
            "A zero counts as half of the survey's least catch rate, so how low those years were "
            "is assumed.",
            id="zeros_harmless",
        ),
        Check(
            "The weights were computed precisely",
            points >= _FEWEST_POINTS,
            f"The integral rests on the equivalent of {plural(round(points), 'point')}.",
            "Weights and CVs may be off by a tenth or more.",
            action="Combine fewer surveys.",
            id="weights_precise",
        ),
    )
