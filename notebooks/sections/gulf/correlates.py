"""Juvenile surveys and environmental series against the VPA's year classes."""

import pandas as pd

import menhaden as mh

from .correlate_tables import correlation_table, findings_text, named


def juvenile_index(surveys: pd.DataFrame | None) -> pd.Series | None:
    """The surveys as one index, with their regions weighted equally."""
    combined = None if surveys is None else mh.attempt(mh.combine_indices, surveys, method="mean")
    return combined.coastwide if combined else None


def show_correlates(report: mh.Report, age_0: pd.Series) -> None:
    """Whichever surveys and environmental series there are, against the age-0 recruits."""
    p, data = report.params, report.data
    if data.juveniles is not None or data.environment is not None:
        show_method(report, p.biology.juvenile_age)
    if data.juveniles is None:
        report.absent("juvenile_indices.csv", "The comparison of juvenile surveys with recruits")
    else:
        surveys = named(data.juveniles.pivot(index="year", columns="survey", values="index"), {})
        show(report, "juveniles", mh.correlate_with_recruits(age_0, surveys), "Juvenile surveys")
    if data.environment is None:
        report.absent("environment.csv", "The comparison of the environment with recruits")
    else:
        environment = named(data.environment, p.series_names)
        found = mh.correlate_with_recruits(age_0, environment)
        show(report, "environment", found, "Environmental series")
        show_among(report, environment.reindex(data.catch.index))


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
