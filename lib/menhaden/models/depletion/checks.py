"""Checks on a season that is still being fished."""

from collections.abc import Sequence

import pandas as pd

from menhaden.models.depletion.fit import DepletionFit
from menhaden.models.depletion.movement import Dated, window_name
from menhaden.models.numerics.diagnostics import runs_pvalue
from menhaden.models.result import Check
from menhaden.words import listing, number, p_value, plural

_ALPHA = 0.05


def season_checks(
    fit: DepletionFit,
    windows: Sequence[Dated] | None,
    *,
    days_since_flight: int,
    lowest_q: float,
    highest_q: float,
) -> list[Check]:
    """What a manager should know before acting on a fit, beyond the fit's own checks.

    Args:
        fit: A fit to dated series.
        windows: The analyst's windows, or None where proposed ones stand in.
        days_since_flight: The oldest that the last flight may be.
        lowest_q: With ``highest_q``, the range outside which q suggests a slip of units.
    """
    days, points = fit.season.days, fit.points()
    first, last = (f"{day.day} {day:%B}" for day in days[[0, -1]])
    seen = "catch rate" if fit.on_cpue else "flight"
    age = (days[-1] - points.index[-1]).days
    unseen = [
        window_name(window)
        for window in windows or ()
        if pd.Timestamp(window.end) < days[0] or pd.Timestamp(window.start) > days[-1]
    ]
    checks = [
        Check(
            f"The last {seen} is recent",
            age <= days_since_flight,
            f"The last {seen} was {plural(age, 'day')} before {last}."
            + " The stock since then is a projection." * (age > days_since_flight),
            action=f"Add a newer {seen}.",
            id="recent_observation",
        ),
        Check(
            "The analyst has set the movement windows",
            windows is not None,
            "The dates when fish moved were guessed from the data, so any cap is provisional."
            if windows is None
            else f"The parameters give {plural(len(windows), 'window')}.",
            action=f"Review the proposal, and set the windows in params/years/{days[0].year}.yml.",
            id="windows_set",
        ),
        Check(
            "Every window lies within the days modelled",
            not unseen,
            f"The data run from {first} to {last}, so the model leaves out {listing(unseen)}."
            if unseen
            else "None is left out.",
            action="Check the dates.",
            id="windows_inside",
        ),
        _follows(points["residual"], seen),
    ]
    if fit.has_scale and not fit.on_cpue:
        checks.append(_plausible(fit.q, lowest_q, highest_q))
    return checks


def _follows(residuals: pd.Series, seen: str) -> Check:
    p = runs_pvalue(residuals)
    return Check(
        f"The model follows the {seen}s through the season",
        p >= _ALPHA,
        f"Its misses look random ({p_value(p)})."
        if p >= _ALPHA
        else f"The model stays above or below the {seen}s for long stretches ({p_value(p)}), so "
        "the stock is less certain than its interval shows.",
        "Fish may have moved on other dates.",
        action="Review the windows.",
        id="follows_season",
    )


def _plausible(q: float, lowest: float, highest: float) -> Check:
    passed = lowest <= q <= highest
    return Check(
        "The spotter's q is plausible",
        passed,
        f"The pilot reports {number(q, 2)} times the stock, where {lowest:g} to {highest:g} is "
        "expected." + " If the data are in the wrong units, the cap is wrong too." * (not passed),
        action="Check that landings are in lb and flights in million lb.",
        id="spotter_q",
    )
