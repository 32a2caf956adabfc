"""Juvenile indices as a reader's tables and sentences."""

import pandas as pd

import menhaden as mh
from menhaden.words import describe, fixed, is_defined, listing, p_value, percent, plural

LABELS = {"years": "Years", "r": "Correlation", "p": "Significance"}
FORMATS = {"years": fixed, "r": lambda r: fixed(r, 2), "p": p_value}


def show_juveniles(
    report: mh.Report,
    combined: mh.CombinedIndex | mh.Unfitted | None,
    recruits: pd.Series,
    run: str,
) -> str:
    """The indices against the VPA's ``recruits`` by year class. Returns the coastwide link."""
    if combined is None:
        report.absent("juvenile_indices.csv", "The comparison of juvenile surveys with recruits")
    if not combined:
        return ""
    series, recruits = mh.all_series(combined), mh.standard_scores(recruits)
    with_recruits = mh.correlations_with(series, recruits).rename_axis("Series")
    link, last = link_to_recruits(with_recruits.loc["Coastwide"]), report.data.last_year
    report.text("{link} {weights}", link=link, weights=weighting(combined.weights))
    report.figure(
        "juvenile_indices",
        mh.plot(combined, "recruits", indices=report.data.juvenile_indices, recruits=recruits),
        series.reindex(series.index.union(recruits.index)).assign(vpa_recruits=recruits),
        caption=f"Juvenile indices, and the VPA's age-{report.params.biology.recruit_age} recruits "
        f"({run.lower()}) from the same year class.",
        alt=describe(combined.coastwide, "The coastwide index in standard scores"),
    )
    report.table(
        "juvenile_conditions",
        current_conditions(series, last),
        caption=f"Each index in {last} against its own history, in standard scores. A value "
        "between the 25th and 75th percentiles is ordinary.",
        digits=2,
        formats={"Years": fixed},
    )
    among = mh.correlations_among(series).rename_axis("Pair")
    for name, frame, caption in (
        ("recruit_correlations", with_recruits, "Each index against the VPA's recruits."),
        ("index_correlations", among, "The indices against each other."),
    ):
        if len(frame):
            report.table(
                name,
                frame,
                caption=f"{caption} The tests take years as independent, so a shared trend makes "
                "a link look surer than it is. A pair needs five years in common.",
                formats=FORMATS,
                labels=LABELS,
            )
    return link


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
