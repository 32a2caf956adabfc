"""Sentences about a stock that are written from its results, so that none can go stale."""

import pandas as pd

import menhaden as mh
from menhaden.words import number, p_value, relative_to

_OVERFISHING = {
    True: "overfishing is occurring",
    False: "overfishing is not occurring",
    None: "overfishing cannot be judged",
}
_DEPLETED = {
    True: "the stock is depleted",
    False: "the stock is not depleted",
    None: "depletion cannot be judged",
}


def verdict(rule: mh.ControlRule) -> str:
    """Status in plain words, to follow "In 2000"."""
    link = "but" if {rule.overfishing, rule.depleted} == {True, False} else "and"
    return f"{_OVERFISHING[rule.overfishing]} {link} {_DEPLETED[rule.depleted]}"


def headline(rule: mh.ControlRule, *, sound: bool = True) -> str:
    """Status in plain words, with its year; none unless the fit behind it is ``sound``."""
    if not sound:
        return f"Status in {rule.year} is not known: the assessment failed a check"
    return f"As of {rule.year}, {verdict(rule)}"


def against_limits(rule: mh.ControlRule) -> str:
    """Where F and SSB stand against their targets and thresholds."""
    f = _against(rule.f, rule.safe_f_target, rule.f_threshold)
    ssb = _against(rule.ssb, rule.ssb_target, rule.ssb_threshold)
    return (
        f"Full F was {number(rule.f, 2)} per year, {f}. "
        f"Spawning stock biomass (SSB) was {number(rule.ssb)} thousand t, {ssb}."
    )


def close_calls(found: mh.Verdict, *, overfishing: float, depleted: float) -> str:
    """A warning for each finding that its chance leaves in doubt."""
    sentences = []
    for topic, reverse in found.close_calls(overfishing=overfishing, depleted=depleted).items():
        side, odds = ("past", "under") if found.findings[topic] else ("short of", "over")
        sentences.append(
            f"{topic.capitalize()} is too close to call: the best estimate is {side} the limit, "
            f"but allowing for error, the chance is {odds} a half."
            if reverse
            else f"{topic.capitalize()} is a close call."
        )
    return " ".join(sentences)


def standing(series: pd.Series) -> str:
    """The last value's place in the whole series, as in "the lowest on record"."""
    last = series.iloc[-1]
    low, median, high = series.quantile([0.25, 0.5, 0.75])
    places = (
        (last < series.iloc[:-1].min(), "the lowest on record"),
        (last > series.iloc[:-1].max(), "the highest on record"),
        (last < low, "in the lowest quarter of years"),
        (last > high, "in the highest quarter of years"),
        (last < median, "below the median but in the middle half of years"),
        (last > median, "above the median but in the middle half of years"),
    )
    return next((words for holds, words in places if holds), "at the median")


def trend(line: mh.Line) -> str:
    """Whether a series "rose", "fell" or "showed no clear trend" at the 5% level, with its p."""
    direction = "rose" if line.slope > 0 else "fell"
    return (
        f"{direction if line.pvalue < 0.05 else 'showed no clear trend'} ({p_value(line.pvalue)})"
    )


def _against(value: float, target: float | None, threshold: float | None) -> str:
    limits = {"target": target, "threshold": threshold}
    places = [f"{_place(value, at)} its {name}" for name, at in limits.items() if at is not None]
    return " and ".join(places) or "with no limit defined"


def _place(value: float, limit: float) -> str:
    far = limit > 0 and value >= 1.99 * limit
    return f"{number(value / limit, 2)} times" if far else relative_to(value, limit)
