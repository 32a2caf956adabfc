"""Juvenile surveys and environmental series against the VPA's year classes."""

import pandas as pd

import menhaden as mh

from .correlate_tables import correlation_table, findings_text


def show_method(report: mh.Report, age: float) -> None:
    """How to read the correlations."""
    report.text(
        "Each series is set against the VPA's year classes at an age of {age:g} years, both as "
        "standard scores: less the mean, over the standard deviation. Two series that only share "
        "a trend correlate in their levels but not in their yearly changes. The p values take "
        "years as independent, and so are approximate.",
        age=age,
    )


def show(report: mh.Report, name: str, found: mh.Correlates, what: str) -> None:
    """One set of series against the year classes, as levels and as yearly changes."""
    findings = findings_text(found)
    report.text("**{what}.** {findings}", what=what, findings=findings)
    if found.levels["r"].isna().all():
        return
    report.figure(
        name,
        mh.plot(found),
        pd.concat([found.normalised, found.recruits.rename("Age-0 recruits")], axis="columns"),
        caption=f"{what} against age-0 recruits: levels on the left, and changes from one year to "
        "the next on the right.",
        alt=findings,
    )
    report.table(
        f"{name}_correlations",
        correlation_table({"Levels": found.levels, "Yearly changes": found.differences}),
        caption=f"{what}: Pearson correlations with age-0 recruits.",
        csv=found.summary().rename_axis("series"),
    )


def show_among(report: mh.Report, environment: pd.DataFrame) -> None:
    """How the environmental series correlate with each other, if there are several."""
    if environment.shape[1] < 2:
        return
    among = {
        "Levels": mh.correlations_among(environment),
        "Yearly changes": mh.correlations_among(environment.diff()),
    }
    report.table(
        "environment_among",
        correlation_table(among),
        caption="Correlations among the environmental series.",
        csv=pd.concat(among, axis="columns").rename_axis("series"),
        fold=True,
    )
