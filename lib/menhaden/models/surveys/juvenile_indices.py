"""Juvenile indices against each other and against recruits (Vaughan et al. 2001, section 5)."""

from collections.abc import Mapping
from itertools import combinations

import pandas as pd

from menhaden.models.numerics.regression import fit_line
from menhaden.models.result import Check
from menhaden.models.surveys.combine_indices import CombinedIndex

COASTWIDE = "Coastwide"
_FEWEST_PAIRS = 5
_COLUMNS = ["years", "r", "p"]


def usable_weights(
    indices: pd.DataFrame, weights: Mapping[str, float] | None
) -> tuple[Mapping[str, float] | None, Check]:
    """``weights`` if they cover the regions of ``indices``, and otherwise None, for equal ones."""
    regions = sorted(set(indices["region"]))
    missing = [r for r in regions if r not in weights] if weights and len(regions) > 1 else []
    check = Check(
        "Every region has a weight",
        not missing,
        f"Without one: {', '.join(missing) or 'none'}.",
        "The regions were weighted equally.",
        action="Name each in juvenile_indices.region_weights.",
        id="regions_weighted",
    )
    return weights if weights and not missing else None, check


def all_series(combined: CombinedIndex) -> pd.DataFrame:
    """Each survey, each region and the coastwide index, without any that repeats another."""
    frame = combined.surveys.copy()
    for region, series in combined.regions.items():
        if not any(_same(series, survey) for _, survey in combined.surveys.items()):
            frame[f"{region}, combined"] = series
    if frame.shape[1] == 1:
        return combined.coastwide.to_frame(COASTWIDE)
    return frame.assign(**{COASTWIDE: combined.coastwide}).rename_axis(columns=None)


def standard_scores(series: pd.Series) -> pd.Series:
    """The series less its mean, over its standard deviation."""
    return (series - series.mean()) / series.std()


def correlations_with(frame: pd.DataFrame, other: pd.Series) -> pd.DataFrame:
    """Each column's shared ``years`` with ``other``, Pearson's ``r`` and its two-sided ``p``.

    With fewer than five shared years, or values that do not vary, there is no ``r`` or ``p``.
    """
    rows = [_correlation(series, other) for _, series in frame.items()]
    return pd.DataFrame(rows, frame.columns, _COLUMNS)


def correlations_among(frame: pd.DataFrame) -> pd.DataFrame:
    """As ``correlations_with``, for each pair of columns."""
    pairs = list(combinations(frame.columns, 2))
    rows = [_correlation(frame[first], frame[second]) for first, second in pairs]
    return pd.DataFrame(rows, [f"{first} with {second}" for first, second in pairs], _COLUMNS)


def _correlation(x: pd.Series, y: pd.Series) -> tuple[int, float, float]:
    both = pd.DataFrame({"x": x, "y": y}).dropna()
    if len(both) < _FEWEST_PAIRS or both.nunique().min() < 2:
        return len(both), float("nan"), float("nan")
    return len(both), both["x"].corr(both["y"]), fit_line(both["x"], both["y"]).pvalue


def _same(a: pd.Series, b: pd.Series) -> bool:
    return a.isna().equals(b.isna()) and bool((a - b).abs().max() < 1e-9)
