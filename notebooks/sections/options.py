"""Catch options in words, the same for every stock and method."""

import re
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import chance, is_defined, listing, number, percent, span, year_list

# By limit, its column of the decision table and what it is to pass it.
_RISKS = {
    "f_target": ("above_target", "F above its target"),
    "f_threshold": ("overfishing", "F above its threshold"),
    "ssb_threshold": ("depleted", "Spawning stock below its threshold"),
}
_SAVED = ["overfishing_first", "overfishing", "overfishing_recent", "depleted", "depleted_recent"]
_SAVED += ["below_target", "capped", "above_target", "above_target_recent"]


def with_advice(projection: mh.Projection, advice: mh.Advice | None) -> mh.Projection:
    """The projection, with the advised catch among its policies."""
    if not (advice and advice.catch):
        return projection
    name = f"Largest at {percent(advice.risk)} risk, {advice.catch:,.10g} {projection.unit}"
    return projection.with_catch(name, advice.catch, kind="advice")


def row_names(projection: mh.Projection, advice: mh.Advice | None) -> dict[str, str]:
    """The page's name for the advised catch, which marks it out."""
    if not advice:
        return {}
    name = f"► {'Trial' if advice.trial else 'Advised'}, {advice.catch:,.10g} {projection.unit}"
    return dict.fromkeys(projection.named("advice"), name)


def decisions(projection: mh.Projection, advice: mh.Advice | None) -> dict[str, Any]:
    """The decision table as ``Report.table`` takes it, led by the risk that sets the catch."""
    table, lead = by_catch(projection), advice.limit if advice else "f_threshold"
    names = {}
    for limit in dict.fromkeys([lead, "f_threshold", "ssb_threshold", "f_target"]):
        column, names[column] = _RISKS[limit]
        if limit == lead:
            names[f"{column}_recent"] = "The same, with recent recruits"
    names["below_target"] = f"Spawning stock below its target in {projection.years[-1]}"
    if table["capped"].max() >= 0.01:
        names["capped"] = "Catch cannot be taken"
    return {
        "frame": table[list(names)].rename(row_names(projection, advice)),
        "labels": _key(projection) | names,
        "formats": dict.fromkeys(names, short_chance),
        "csv": table[_SAVED],
    }


def _key(projection: mh.Projection) -> dict[str, str]:
    """Headings for the columns that the decision table's CSV has beyond those on the page."""
    key = dict(_RISKS.values())
    key |= {f"{column}_recent": f"{name}, with recent recruits" for column, name in key.items()}
    first = f"F above its threshold in {projection.years[0]}"
    return key | {"overfishing_first": first, "capped": "Catch cannot be taken"}


def outcomes(projection: mh.Projection, advice: mh.Advice | None, ssb: str) -> dict[str, Any]:
    """Likewise, each policy's medians. ``ssb`` is the spawning stock's heading."""
    years = projection.years
    names = {
        "catch": f"Mean yearly catch ({projection.unit})",
        "f_first": f"F in {years[0]}",
        "ssb_end": ssb.replace(" (", f" in {years[-1]} ("),
        "ssb_end_recent": "The same, with recent recruits",
    }
    table = by_catch(projection)[list(names)]
    return {
        "frame": table.rename(row_names(projection, advice)),
        "labels": names,
        "formats": dict.fromkeys(names, number),
        "csv": table,
    }


def by_catch(projection: mh.Projection) -> pd.DataFrame:
    """The decision table in order of catch; for a set catch, of that which was set."""
    table = projection.decision_table()
    asked = {name: outcome.policy.catch for name, outcome in projection.outcomes.items()}
    order = pd.Series({name: x for name, x in asked.items() if is_defined(x)}, dtype=float)
    rows = order.combine_first(table["catch"]).sort_values(kind="stable").index
    return table.loc[rows].rename_axis("Policy")


def terms(projection: mh.Projection) -> str:
    """What the chances of a decision table assume."""
    years, unit = projection.years, projection.unit
    when = "the riskiest" if projection.each_year else "at least one"
    taken = listing(f"{catch:,.10g} {unit} in {year}" for year, catch in projection.interim.items())
    return (
        f"Each chance is for {when} of the years {span(years[0], years[-2])}, or for the spawning "
        f"stock {span(years[1], years[-1])}. Recruits (young fish) are like "
        f"{_recruits(projection)}, and recent ones like {_recruits(projection.recent)}. Catches "
        f"are yearly{', in thousand t (kt)' * (unit == 'kt')}."
        + bool(projection.interim)
        * f" The catch is first taken to be {taken}."
    )


def show_shortfall(report: mh.Report, projection: mh.Projection) -> None:
    """A note on any catch that the stock may not be able to supply."""
    if short := projection.unattainable:
        report.note(
            "In 5% of cases or more, the stock cannot always supply {catches}. Those years' "
            "catches are cut to what the highest allowed F takes.",
            tone="caution",
            catches=listing((_catch(projection, name) for name in short), "or"),
        )


def show_options(report: mh.Report, projection: mh.Projection, rule: Any, ssb: str) -> None:
    """A paper's page: the advice, its tables, and the projected stock against the ``rule``."""
    found = projection.advice(report.params.projection.risk)
    report.text("**{advice}**", advice=advice_in_words(projection, found))
    projection = with_advice(projection, found)
    caption = f"The chance of passing each limit. {terms(projection)}"
    report.table("decision_table", caption=caption, **decisions(projection, found))
    show_shortfall(report, projection)
    caption = "What each policy leads to, as medians."
    report.table("policy_outcomes", caption=caption, **outcomes(projection, found, ssb))
    catches = projection.catches
    shown = [*projection.named("advice"), *catches[len(catches) // 2 :: 2]][:3]
    report.figure(
        "projected_ssb",
        mh.plot(projection, rule=rule, policies=shown, ylabel=ssb),
        caption="The spawning stock under constant catches. The CSV has every policy.",
    )


def advice_in_words(projection: mh.Projection, advice: mh.Advice | None) -> str:
    """The largest catch within the committee's risk, and how it compares with today's."""
    if advice is None:
        return (
            "The limit on F that the advice needs does not exist, so no catch can be called safe."
        )
    period, risk, unit = span(*advice.years), percent(advice.risk), spelled(projection.unit)
    unfished = chance(projection.with_catch("none", 0).decision_table().loc["none", "depleted"])
    trial = advice.trial * "A trial, not advice: there are too few refits for a stable answer. "
    if not advice.catch:
        return (
            f"{trial}Even with no fishing in {period}, the chance of depletion is {unfished}, so "
            f"every catch carries more than the accepted risk of {risk}."
        )
    kept = {
        "f_target": f"the chance that F passes its target within {risk}.",
        "f_threshold": f"the chances of overfishing and of depletion within {risk}. The risk of "
        "overfishing sets that limit.",
        "ssb_threshold": f"the chances of overfishing and of depletion within {risk}. The risk of "
        f"depletion sets that limit (it is {unfished} with no fishing).",
    }[advice.limit]
    said = f"{trial}A catch of up to {advice.catch:,.10g} {unit} a year in {period} keeps {kept}"
    if advice.level == "target":
        row = projection.with_catch("it", advice.catch).decision_table().loc["it"].map(chance)
        said += f" Its chance of overfishing is {row['overfishing']}, and of depletion "
        said += f"{row['depleted']}."
    for name in projection.named("today"):
        today = projection.outcomes[name].policy.catch
        said += f" It is {change(advice.catch, today)} today's {today:,.10g} {unit}."
    return said


def with_recent_recruits(projection: mh.Projection, advice: mh.Advice | None) -> str:
    """The largest catch, if the last five year classes are the guide."""
    if not (advice and advice.catch and projection.recent):
        return ""
    recent = projection.recent.advice(advice.risk, advice.level)
    return f"If young fish keep arriving as in {year_list(projection.recent.recruit_years)}, " + (
        f"the most is {recent.catch:,.10g} {spelled(projection.unit)}."
        if recent and recent.catch
        else "no catch is that safe."
    )


def change(catch: float, today: Any) -> str:
    """How a catch compares with another, to go before its name: "a cut of 31% from"."""
    share = catch / today - 1
    if abs(share) < 0.005:
        return "the same as"
    return f"{'a rise' if share > 0 else 'a cut'} of {percent(abs(share), 0)} from"


def outlook(projection: mh.Projection) -> str:
    """The risks of the middle catch, which by default is the last year's."""
    middle = projection.catches[len(projection.catches) // 2]
    row = projection.decision_table().loc[middle].map(chance)
    usual, recent = (row[[f"overfishing{x}", f"depleted{x}"]].tolist() for x in ("", "_recent"))
    return (
        f"At a catch of {spelled(_catch(projection, middle))} a year, the chance of overfishing in "
        f"some year is {usual[0]}, and of depletion {usual[1]}. With recent recruits (young fish), "
        f"the chances are {'the same' if recent == usual else listing(recent)}."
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
    catch = projection.outcomes[name].policy.catch
    return f"{catch:,.10g} {projection.unit}" if is_defined(catch) else f"the catches of “{name}”"


def _recruits(projection: mh.Projection | None) -> str:
    years = projection.recruit_years if projection else ()
    if projection and projection.stocks and projection.stocks[0].dynamics.curve and years:
        return f"those of {year_list(years)}, scaled to their parents by the curve"
    return f"those of {year_list(years)}" if years else "those spawned at the same level of SSB"
