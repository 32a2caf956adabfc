"""The bulletin's first screen and its wording."""

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import fixed, number, percent, plural

from .disclosure import Disclosure

UNIT = "million lb"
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


def why_no_biomass(fit: mh.DepletionFit | mh.Unfitted) -> str:
    """Why a run gives no biomass; empty if it gives one."""
    return fit.checks[0].detail if isinstance(fit, mh.Unfitted) else fit.why_no_scale


def about_prior(
    prior: tuple[float, float], alone: mh.DepletionFit | None, refusal: str = ""
) -> str:
    """A prior on q, with what the same run finds without it."""
    text = f"These estimates lean on a prior for q, with median {prior[0]:g} and CV {prior[1]:g}."
    if alone is None or refusal or not alone.has_scale:
        return f"{text} Without it, no cap can be estimated."
    return (
        f"{text} Without it, q is {number(alone.q)} and exploitable biomass is "
        f"{number(alone.exploitable_biomass)} {UNIT}."
    )


def bootstrap_notes(bootstrap: mh.DepletionBootstrap, confidential: bool) -> str:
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


def late_arrivals(fit: mh.DepletionFit) -> str:
    """What the paper's rule leaves out of the exploitable biomass; empty if nothing."""
    days = fit.late_days
    if not (days and fit.recruitment):
        return ""
    return (
        f"Exploitable biomass leaves out {number(days * fit.recruitment)} {UNIT} that arrived on "
        f"{plural(days, 'day')} after the peak, as the paper's rule does."
    )


def vintage(days: pd.DatetimeIndex, flights: pd.Series, params: Any) -> str:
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
        "numbers": [mh.KeyNumber("Flights", str(flights))],
    }


def with_cap(
    cap: mh.Cap,
    wide: mh.DepletionBootstrap,
    params: Any,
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
    cap: mh.Cap, wide: mh.DepletionBootstrap, weekly_limit: float, disclosure: Disclosure
) -> list[mh.KeyNumber]:
    shown, (low, high) = disclosure.cap(cap), wide.interval()
    weeks = fixed(shown.weeks_left(weekly_limit), 1)
    weeks = weeks if cap.used >= 1 else disclosure.at_least + weeks
    biomass, harvest = (f"95% interval {between(k * low, k * high)}" for k in (1, cap.rate))
    rate = disclosure.up_to + percent(shown.exploitation)
    return [
        mh.KeyNumber("Exploitable biomass", number(cap.exploitable_biomass), UNIT, biomass),
        mh.KeyNumber("Allowable harvest", number(cap.allowable), UNIT, harvest),
        mh.KeyNumber("Exploitation rate", rate, note=f"limit {percent(cap.rate)}"),
        mh.KeyNumber("Fishing left", weeks, "weeks", "at the daily limit"),
    ]


def season_checks(
    fit: mh.DepletionFit, windows: Sequence[Any] | None, params: Any
) -> list[mh.Check]:
    """``mh.season_checks`` at the limits in the parameters."""
    return mh.season_checks(
        fit, windows, **params.data_checks.model_dump(exclude={"minimum_flights"})
    )


def _other_windows(cap: mh.Cap, wide: mh.DepletionBootstrap) -> str:
    """A warning where the bootstrap's windows mostly give another answer than the fit's."""
    if (median := wide.distant_median) is None:
        return ""
    return (
        f" Nearby dates that suit the data point to a "
        f"{'smaller' if median < cap.exploitable_biomass else 'larger'} stock, with a median of "
        f"{number(median)} {UNIT}, so the dates deserve a second look."
    )


def _headline(text: str, example: bool) -> str:
    return f"Simulated example. {text}" if example else text
