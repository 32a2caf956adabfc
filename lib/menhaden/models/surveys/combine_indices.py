"""One abundance index from several surveys (Vaughan et al. 2001, section 5.4)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result

_FEWEST_YEARS = 3


@dataclass(frozen=True, eq=False)
class CombinedIndex(Result):
    """Standardised series by year: a column for each survey, one for each region, and the whole.

    ``weights`` are the regions' shares in a year that has them all.
    """

    surveys: pd.DataFrame
    regions: pd.DataFrame
    coastwide: pd.Series
    weights: pd.Series
    checks: tuple[Check, ...]

    @property
    def by_year(self) -> pd.DataFrame:
        """The combined index beside its regions, and the number of surveys behind it."""
        regions = self.regions.rename_axis(columns=None)
        table = pd.concat([self.coastwide.rename("Combined"), regions], axis="columns").sort_index()
        return table.assign(Surveys=self.surveys.count(axis="columns"))

    def summary(self) -> pd.DataFrame:
        """Each region's weight and years of data."""
        return pd.DataFrame({"Weight": self.weights, "Years": self.regions.count()})


def combine_indices(
    indices: pd.DataFrame,
    weights: Mapping[str, float] | None = None,
    method: Literal["z_score", "mean"] = "z_score",
) -> CombinedIndex:
    """Standardise each survey, average within regions, standardise again, and weight the regions.

    Args:
        indices: Rows of ``year``, ``survey``, ``region`` and ``index``.
        weights: By region, on any scale; None weights them equally. In each year they are
            renormalised over the regions that have a value.
        method: "z_score" subtracts each series' mean and divides by its standard deviation, as
            the paper does. "mean" divides by the mean, which keeps the result proportional to
            abundance, as a model that fits the index needs.

    Each survey is standardised over its own years, so one that covers only good years, or only
    poor ones, pulls those years towards the average. A survey with fewer than three years, or
    one that never varies, is left out and named in a failed check.
    """
    if method not in ("z_score", "mean"):
        raise ModelError(f"method must be 'z_score' or 'mean', not {method!r}.")
    if indices.duplicated(["survey", "year"]).any():
        raise ModelError("indices must have one row for each survey and year.")
    wide = indices.pivot(index="year", columns="survey", values="index").astype(float)
    usable = (wide.count() >= _FEWEST_YEARS) & (wide.nunique() > 1)
    if not usable.any():
        raise ModelError(f"No survey has {_FEWEST_YEARS} years with an index that varies.")
    surveys = _standardised(wide.loc[:, usable], method)
    region_of = indices.groupby("survey")["region"].first()
    regions = _standardised(surveys.T.groupby(region_of).mean().T, method)
    shares = _shares(weights, regions.columns)
    present = regions.notna() @ shares
    coastwide = (regions.fillna(0) @ shares / present.where(present > 0)).rename("coastwide")
    check = Check(
        "Every survey can be standardised",
        usable.all(),
        f"Left out: {', '.join(map(str, wide.columns[~usable])) or 'none'}.",
        f"A survey needs {_FEWEST_YEARS} years, with an index that varies.",
        id="surveys_standardised",
    )
    return CombinedIndex(surveys, regions, coastwide.dropna(), shares, (check,))


def _standardised(frame: pd.DataFrame, method: str) -> pd.DataFrame:
    if method == "mean":
        return frame / frame.mean()
    # Surveys that cancel exactly leave a region with no spread, and nothing to rescale.
    return (frame - frame.mean()) / frame.std().where(lambda spread: spread > 1e-12, 1.0)


def _shares(weights: Mapping[str, float] | None, regions: pd.Index) -> pd.Series:
    if weights is None or len(regions) == 1:
        return pd.Series(1 / len(regions), regions)
    given = pd.Series(weights, dtype=float).reindex(regions)
    if given.isna().any():
        raise ModelError(f"weights has no value for the region {given.index[given.isna()][0]!r}.")
    if (given < 0).any() or not given.any():
        raise ModelError("weights must be zero or more, and above zero for some region with data.")
    return given / given.sum()
