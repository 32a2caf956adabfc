"""Juvenile indices as a reader's tables and sentences."""

import pandas as pd

from menhaden.words import fixed, is_defined, listing, p_value, percent, plural

LABELS = {"years": "Years", "r": "Correlation", "p": "Significance"}
FORMATS = {"years": fixed, "r": lambda r: fixed(r, 2), "p": p_value}


def current_conditions(series: pd.DataFrame, year: int) -> pd.DataFrame:
    """Each series in ``year`` beside its quartiles (Vaughan et al. 2001, Table 5.1)."""
    columns = {
        "Years": series.count(),
        str(year): series.reindex([year]).iloc[0],
        "25th percentile": series.quantile(0.25),
        "Median": series.median(),
        "75th percentile": series.quantile(0.75),
    }
    return pd.DataFrame(columns).rename_axis("Series")


def weighting(weights: pd.Series) -> str:
    """The regions' shares of the coastwide index; nothing if there is only one."""
    if len(weights) == 1:
        return ""
    shares = listing(f"{region} {percent(share)}" for region, share in weights.items())
    return f"In a year with every region, the weights are {shares}."


def link_to_recruits(correlation: pd.Series) -> str:
    """One row of ``correlations_with``, for the coastwide index."""
    if not is_defined(correlation["r"]):
        return "The coastwide index shares too few years with the VPA to be compared with it."
    return (
        f"Over {plural(correlation['years'], 'year class')}, the coastwide juvenile index has a "
        f"correlation of {fixed(correlation['r'], 2)} with the VPA's recruits "
        f"({p_value(correlation['p'])})."
    )
