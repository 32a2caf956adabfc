"""The bulletin's first screen, its wording, and its checks on a season."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isfinite
from typing import Any

import pandas as pd

from menhaden.inputs.narragansett.params import Params
from menhaden.models.depletion.bootstrap import Bootstrap
from menhaden.models.depletion.cap import Cap
from menhaden.models.depletion.fit import DepletionFit
from menhaden.models.depletion.movement import Dated, window_name
from menhaden.models.numerics.diagnostics import runs_test
from menhaden.models.result import Check
from menhaden.report.record import KeyNumber
from menhaden.words import fixed, listing, number, percent, plural

from .disclosure import Disclosure

UNIT = "million lb"
_NOTABLE_GAP = 0.1  # between the estimate and the median of the wider bootstrap
_STATES = {
    "open": ("Open", "good"),
    "near cap": ("Near the cap", "caution"),
    "cap reached": ("Cap reached", "bad"),
}


def day(when: Any) -> str:
    """A date within a known year: 13 July."""
    return f"{when.day} {when:%B}"


def between(low: float, high: float) -> str:
    """An interval, whose upper end may be infinite."""
    if not isfinite(low):
        return "no bounds"
    return f"{number(low)} to {number(high)}" if isfinite(high) else f"{number(low)} or more"


def spread(runs: pd.DataFrame) -> str:
    """What a set of refits found, as a sentence or two."""
    found = runs["exploitable_biomass"].dropna()
    if found.empty:
        return "None of these runs fixes the size of the stock."
    low, high = number(found.min()), number(found.max())
    reach = f"is {low}" if low == high else f"runs from {low} to {high}"
    text = f"Exploitable biomass {reach} {UNIT}."
    if missing := len(runs) - len(found):
        text += f" There is no estimate from {missing} of the {plural(len(runs), 'run')}."
    return text


def about_prior(prior: tuple[float, float], alone: DepletionFit | None, refusal: str) -> str:
    """A prior on q, with what the same run finds without it."""
    text = f"These estimates lean on a prior for q, with median {prior[0]:g} and CV {prior[1]:g}."
    if alone is None or refusal:
        return f"{text} Without it, no cap can be estimated."
    return (
        f"{text} Without it, q is {number(alone.q)} and exploitable biomass is "
        f"{number(alone.exploitable_biomass)} {UNIT}."
    )


def bootstrap_notes(bootstrap: Bootstrap, confidential: bool) -> str:
    """What a bootstrap table's caption must add."""
    notes = [f"Biomass and harvest are in {UNIT}. Bias is the mean over the estimate, less one."]
    if "q CPUE" in bootstrap.estimate and not confidential:
        notes.append(f"CPUE q is 1,000 lb a set for each {UNIT}.")
    if count := bootstrap.unbounded:
        notes.append(
            f"Biomass is unbounded in {plural(count, 'replicate')}, which the percentiles count "
            "and the mean and SE do not."
        )
    return " ".join(notes)


def late_arrivals(fit: DepletionFit) -> str:
    """What the paper's rule leaves out of the exploitable biomass; empty if nothing."""
    days = (fit.season.movement[1:] > 0).sum() - fit.days_of_arrival
    if not (days and fit.recruitment):
        return ""
    return (
        f"Exploitable biomass leaves out {number(days * fit.recruitment)} {UNIT} that arrived on "
        f"{plural(days, 'day')} after the peak, as the paper's rule does."
    )


def vintage(days: pd.DatetimeIndex, flights: pd.Series, params: Params) -> str:
    """How recent the data are."""
    start = "As it stood on" if params.as_of else "Data through"
    flown = (
        f"The last flight was on {day(flights.index[-1])}." if len(flights) else "No flights yet."
    )
    return f"{start} {day(params.as_of or days[-1])} {days[-1].year}. {flown}"


def no_cap(reason: str, flights: int, *, example: bool) -> dict[str, Any]:
    """The first screen when the data do not fix the size of the stock."""
    return {
        "status": _headline("No cap can be estimated", example),
        "tone": "caution",
        "text": [reason, "This is not a finding that the fishery is within its limit."],
        "numbers": [KeyNumber("Flights", str(flights))],
    }


def with_cap(
    cap: Cap,
    wide: Bootstrap,
    params: Params,
    disclosure: Disclosure,
    *,
    sound: bool,
    example: bool,
    caveats: Iterable[str] = (),
) -> dict[str, Any]:
    """The first screen. The state comes from exact landings; a failed check is never green."""
    limits, risk = params.limits, cap.chance_passed(wide.replicates)
    state = cap.state(risk, near_share=limits.near_share, near_chance=limits.near_chance)
    name, tone = _STATES[state]
    text = [
        f"The cap is {percent(cap.rate)} of the menhaden that were in the Bay or entered it. "
        "The chance that landings have already passed it is "
        f"{disclosure.chance(cap, wide.replicates)}. That chance and the intervals here allow for "
        "error in the dates when fish moved." + _other_windows(cap, wide),
        *caveats,
    ]
    if state != "cap reached":
        text.append(
            "Fish that have left, or are in closed waters, still count toward the cap, so the "
            "time left is no promise that there are fish to catch."
        )
    if state == "near cap" and cap.used < limits.near_share:
        text.insert(1, "The cap counts as near only because it may be passed already.")
    return {
        "status": _headline(
            f"{name}: {disclosure.used(cap)} of the allowable harvest is landed", example
        ),
        "tone": "neutral" if example else "caution" if tone == "good" and not sound else tone,
        "text": text,
        "numbers": _key_numbers(cap, wide, params.fleet.weekly_limit, disclosure),
    }


def _key_numbers(
    cap: Cap, wide: Bootstrap, weekly_limit: float, disclosure: Disclosure
) -> list[KeyNumber]:
    shown, (low, high) = disclosure.cap(cap), wide.interval()
    weeks = fixed(shown.weeks_left(weekly_limit), 1)
    weeks = weeks if cap.used >= 1 else disclosure.at_least + weeks
    biomass, harvest = (f"95% interval {between(k * low, k * high)}" for k in (1, cap.rate))
    rate = disclosure.up_to + percent(shown.exploitation)
    return [
        KeyNumber("Exploitable biomass", number(cap.exploitable_biomass), UNIT, biomass),
        KeyNumber("Allowable harvest", number(cap.allowable), UNIT, harvest),
        KeyNumber("Exploitation rate", rate, note=f"limit {percent(cap.rate)}"),
        KeyNumber("Fishing left", weeks, "weeks", "at the daily limit"),
    ]


def season_checks(
    fit: DepletionFit, windows: Sequence[Dated] | None, params: Params
) -> list[Check]:
    """What a manager should know before acting on a fit, beyond the fit's own checks."""
    limits, days, points = params.data_checks, fit.season.days, fit.points()
    age = (days[-1] - points.index[-1]).days
    unseen = [
        window_name(window)
        for window in windows or ()
        if pd.Timestamp(window.end) < days[0] or pd.Timestamp(window.start) > days[-1]
    ]
    checks = [
        Check(
            "The last flight is recent",
            age <= limits.days_since_flight,
            f"It was {plural(age, 'day')} before {day(days[-1])}.",
            "Fly again: the stock since then is a projection.",
        ),
        Check(
            "The analyst has set the movement windows",
            windows is not None,
            "The proposed windows stand in for them."
            if windows is None
            else f"The parameters give {plural(len(windows), 'window')}.",
            f"Review the proposal, and set the windows in params/years/{days[0].year}.yml.",
        ),
        Check(
            "Every window lies within the days modelled",
            not unseen,
            f"The model leaves out {listing(unseen)}." if unseen else "None is left out.",
            f"The data run from {day(days[0])} to {day(days[-1])}. Check the dates.",
        ),
        replace(
            runs_test(points["residual"], what="The flights' residuals"),
            remedy="The curve misses several flights in a row. Review the windows.",
        ),
    ]
    plausible = Check(
        "The spotter's q is plausible",
        limits.lowest_q <= fit.q <= limits.highest_q,
        f"It is {number(fit.q, 2)}, where {limits.lowest_q:g} to {limits.highest_q:g} is expected.",
        "Check that landings are in lb, and flights in million lb.",
    )
    return [*checks, plausible] if fit.has_scale else checks


def _other_windows(cap: Cap, wide: Bootstrap) -> str:
    """A warning where the bootstrap's windows mostly give another answer than the fit's."""
    median = wide.replicates["exploitable_biomass"].quantile(0.5, interpolation="lower")
    if not isfinite(median) or abs(median / cap.exploitable_biomass - 1) < _NOTABLE_GAP:
        return ""
    return (
        f" Nearby dates that suit the data point to a "
        f"{'smaller' if median < cap.exploitable_biomass else 'larger'} stock, with a median of "
        f"{number(median)} {UNIT}, so the dates deserve a second look."
    )


def _headline(text: str, example: bool) -> str:
    return f"Simulated example. {text}" if example else text
