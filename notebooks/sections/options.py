"""Catch options, the same for every stock and method: the decision table and the largest catch."""

import re
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import chance, listing, number, percent, span, year_list


def show_options(
    report: mh.Report,
    projection: mh.Projection,
    history: pd.DataFrame,
    limits: Any,
    *,
    unit: str,
    ssb: str,
) -> None:
    """The advice, the decision table and the projected stock against its ``limits``."""
    risk = report.params.projection.risk
    report.text("**{advice}**", advice=advice(projection, risk, unit))
    if largest := projection.largest_catch(risk):
        name = f"Largest at {percent(risk)} risk, {largest:,.10g} {unit}"
        projection = projection.with_catch(name, largest)
    show_decision_table(report, projection, unit=unit, ssb=ssb)
    catches = projection.catches
    shown = catches[:: max(1, len(catches) // 2)][:3]
    report.figure(
        "projected_ssb",
        mh.plot(projection, history=history, rule=limits, policies=shown, ylabel=ssb),
        caption="The spawning stock under constant catches. The CSV has every policy.",
    )


def show_decision_table(
    report: mh.Report, projection: mh.Projection, *, unit: str, ssb: str
) -> None:
    """Each policy's risks and outcomes. ``unit`` is the catch's, and ``ssb`` is a heading."""
    table, years = projection.decision_table().rename_axis("Policy"), projection.years
    risks = {
        "overfishing_first": f"Overfishing in {years[0]}",
        "overfishing": "Overfishing in any year",
        "overfishing_recent": "The same, with recent recruits",
        "depleted": "Depleted in any year",
        "depleted_recent": "The same, with recent recruits",
        "below_target": f"Below target in {years[-1]}",
        "capped": "Catch cannot be taken",
    }
    report.table(
        "decision_table",
        table[[name for name in risks if name != "capped" or table[name].any()]],
        caption=f"The chance of each outcome in {span(years[0], years[-2])}, with recruits like "
        f"{_recruits(projection)}. Recent recruits are {_recruits(projection.recent)}. Catches are "
        f"yearly{', in thousand t (kt)' * (unit == 'kt')}. Depletion is judged in "
        f"{span(years[1], years[-1])}.",
        labels=risks,
        formats=dict.fromkeys(risks, short_chance),
        csv=table[list(risks)],
    )
    if short := [f"{_catch(projection, name)} {unit}" for name in projection.unattainable]:
        report.note(
            "In 5% of cases or more, the stock cannot always supply {catches}. Those years' "
            "catches are cut to what the highest allowed F takes.",
            tone="caution",
            catches=listing(short, "or"),
        )
    medians = {
        "catch": f"Mean yearly catch ({unit})",
        "f_first": f"F in {years[0]}",
        "ssb_end": ssb.replace(" (", f" in {years[-1]} ("),
        "ssb_end_recent": "The same, with recent recruits",
    }
    report.table(
        "policy_outcomes",
        table[list(medians)],
        caption="What each policy leads to, as medians.",
        labels=medians,
        formats=dict.fromkeys(medians, number),
    )


def advice(projection: mh.Projection, risk: float, unit: str) -> str:
    """The largest catch under the committee's risk, by default and with recent recruits."""
    largest, years = projection.largest_catch(risk), projection.years
    period, level, unit = span(years[0], years[-2]), percent(risk), spelled(unit)
    if largest is None or projection.recent is None:
        return "With no threshold for F, no catch can be called safe."
    unfished = chance(projection.with_catch("none", 0).decision_table().loc["none", "depleted"])
    if not largest:
        return (
            f"Even with no fishing in {period}, the chance of depletion is {unfished}, so every "
            f"catch carries more than the accepted risk of {level}."
        )
    recent, limit = projection.recent.largest_catch(risk), projection.limiting_risk(risk)
    floor = f" (it is {unfished} with no fishing)" * (limit == "depletion")
    return (
        f"A catch of up to {largest:,.10g} {unit} a year in {period} keeps the chances of "
        f"overfishing and of depletion within {level}. The risk of {limit} sets that limit{floor}. "
        f"If young fish keep arriving as in {year_list(projection.recent.recruit_years)}, "
        + (f"the most is {recent:,.10g} {unit}." if recent else "no catch is that safe.")
    )


def outlook(projection: mh.Projection) -> str:
    """The risks of the middle catch, which by default is the last year's."""
    middle = projection.catches[len(projection.catches) // 2]
    row = projection.decision_table().loc[middle].map(chance)
    usual, recent = (row[[f"overfishing{x}", f"depleted{x}"]].tolist() for x in ("", "_recent"))
    return (
        f"At a catch of {_catch(projection, middle)} {spelled(projection.unit)} a year, "
        f"the chance of overfishing in some year is "
        f"{usual[0]}, and of depletion {usual[1]}. With recent recruits (young fish), the chances "
        f"are {'the same' if recent == usual else listing(recent)}."
    )


def trend(
    f: pd.Series, f_threshold: float | None, ssb: pd.Series, ssb_threshold: float | None
) -> pd.DataFrame:
    """F and the spawning stock as multiples of their thresholds, for the index page."""
    pairs = {"F": (f, f_threshold), "Spawning stock": (ssb, ssb_threshold)}
    return pd.DataFrame({name: series / limit for name, (series, limit) in pairs.items() if limit})


def spelled(words: str) -> str:
    """Words that end in a unit, with kt spelled out."""
    return re.sub(r"\bkt$", "thousand t", words)


def short_chance(share: float) -> str:
    """A probability for a table's cell."""
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else percent(share, 0)


def _catch(projection: mh.Projection, name: str) -> str:
    return f"{projection.outcomes[name].policy.catch:,.10g}"


def _recruits(projection: mh.Projection | None) -> str:
    years = projection.recruit_years if projection else ()
    return f"those of {year_list(years)}" if years else "those spawned at the same level of SSB"
