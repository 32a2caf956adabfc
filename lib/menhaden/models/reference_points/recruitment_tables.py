"""Recruitment against spawning stock with no curve assumed (Vaughan et al. 2001, section 4)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

LEVELS = ["Low", "Moderate", "High"]


def levels(series: pd.Series) -> pd.Series:
    """Low below the 25th percentile, High above the 75th, and Moderate from one to the other."""
    low, high = series.quantile([0.25, 0.75])
    codes = (series >= low).astype(int) + (series > high)
    return pd.Series(pd.Categorical.from_codes(codes, LEVELS), series.index)


def conditional_probabilities(pairs: pd.DataFrame) -> pd.DataFrame:
    """For each level of ``ssb`` (rows), the share of year classes at each level of ``recruits``."""
    counts = pd.crosstab(levels(pairs["ssb"]), levels(pairs["recruits"]), dropna=False)
    shares = counts.div(counts.sum(axis="columns"), axis="index")
    return pd.DataFrame(shares.to_numpy(), LEVELS, LEVELS)


def recruits_by_ssb(pairs: pd.DataFrame, cuts: Mapping[str, float | None]) -> pd.DataFrame:
    """The ``recruits`` of all year classes, and of those spawned on each side of each SSB cut."""
    defined = sorted((ssb, name) for name, ssb in cuts.items() if ssb is not None)
    groups = [("All", np.nan, pairs)]
    groups += [(f"At or above {name}", ssb, pairs[pairs["ssb"] >= ssb]) for ssb, name in defined]
    groups += [(f"Below {name}", ssb, pairs[pairs["ssb"] < ssb]) for ssb, name in defined]
    rows = {
        label: [
            ssb,
            len(part),
            part["recruits"].mean(),
            *part["recruits"].quantile([0.5, 0.25, 0.75]),
        ]
        for label, ssb, part in groups
    }
    columns = ["ssb", "year_classes", "mean", "median", "q25", "q75"]
    return pd.DataFrame(rows, columns).T.astype({"year_classes": int})
