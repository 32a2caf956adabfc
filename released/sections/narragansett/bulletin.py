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
_REASONS = {"open": "", "near cap": "the cap is near", "cap reached": "the cap is reached"}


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
    text = (
        f"These estimates assume that the pilot reports about {percent(prior[0])} of the stock: "
        f"they lean on a prior for q, with median {prior[0]:g} and CV {prior[1]:g}."
    )
    if alone is None or refusal or not alone.has_scale:
        return f"{text} Without it, no cap can be estimated."
    return (
        f"{text} Without it, the pilot reports {percent(alone.q)} and exploitable biomass is "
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
    if not fit.late_biomass:
        return ""
    return (
        f"Exploitable biomass leaves out {number(fit.late_biomass)} {UNIT} that arrived on "
        f"{plural(fit.late_days, 'day')} after the peak, as the paper's rule does."
    )


def without_flights(flights: int) -> str:
    """What it means that the estimate rests on catch rates."""
    lack = f"too few flights to use ({flights})" if flights else "no flights"
    return (
        f"There are {lack}, so the model rests on catch per set. If boats keep up their catch "
        "rates as fish thin out, it overstates the stock. How often its intervals then hold the "
        "truth has not been measured."
    )


def vintage(days: pd.DatetimeIndex, flights: pd.Series, params: Any) -> str:
    """How recent the data are."""
    start = "As it stood on" if params.as_of else "Data through"
    flown = f"The last flight was on {day(flights.index[-1])}." if len(flights) else ""
    return f"{start} {day(params.as_of or days[-1])} {days[-1].year}. {flown}".strip()


def no_cap(reason: str, flights: int, *, example: bool, caveat: str = "") -> dict[str, Any]:
    """The first screen when the data do not fix the size of the stock."""
    return {
        "status": _headline("No cap can be estimated", example),
        "tone": "caution",
        "cautions": ["the size of the stock is not known"],
        "text": [reason, "This is not a finding that the fishery is within its limit.", caveat],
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
    late: float = 0,
    truth: float | None = None,
) -> dict[str, Any]:
    """The first screen, with one instruction. A failed check or a stop is never green.

    ``late`` is the biomass that the cap leaves out, and ``truth`` an example's exploitable biomass.
    """
    limits, risk = params.limits, cap.chance_passed(wide.replicates)
    state = cap.state(risk, near_share=limits.near_share, near_chance=limits.near_chance)
    name, tone = _STATES[state]
    weeks = disclosure.weeks_left(cap, wide.replicates, params)
    left = disclosure.at_least * bool(weeks) + fixed(weeks, 1 if weeks else 0)
    advice = f"Fishing can go on for {left} weeks" if weeks else "Stop fishing"
    text = [
        f"The cap is {percent(cap.rate)} of the menhaden that were in the Bay or entered it. "
        + _why(cap, wide, limits.near_chance, disclosure, go_on=weeks > 0),
        _other_windows(cap, wide),
        *caveats,
    ]
    if late:
        rate = disclosure.exploitation(cap, late)
        text[-1] += f" Counting every arrival, the exploitation rate is {rate}."
    if weeks:
        text.append(
            "Fish that have left, or are in closed waters, still count toward the cap, so the "
            "time left is no promise that there are fish to catch."
        )
    if tone == "good" and not (sound and weeks):
        tone = "caution"
    status = f"{name}: {disclosure.used(cap)} of the allowable harvest is landed. {advice}"
    pace = "at the daily limit" if weeks else ""
    return {
        "status": _headline(status, example),
        "tone": "neutral" if example else tone,
        "cautions": [_REASONS[state] if weeks or state != "open" else "the cap may be passed"],
        "text": [line.strip() for line in text if line],
        "numbers": [
            *_key_numbers(cap, wide, disclosure, late, truth),
            mh.KeyNumber("Fishing left", left, "weeks", pace),
        ],
    }


def _why(
    cap: mh.Cap, wide: mh.DepletionBootstrap, risk: float, disclosure: Disclosure, *, go_on: bool
) -> str:
    """The reason for the instruction."""
    if cap.used >= 1:
        return "Landings have reached it."
    chance = disclosure.chance(cap, wide.replicates)
    text = (
        f"The stock's size is uncertain, and the chance that landings have already passed the true "
        f"cap is {chance}. Fishing should stop when that chance reaches {percent(risk)}"
    )
    if go_on:
        return f"{text}, which sets the time left."
    passed = disclosure.cap(cap).chance_passed(wide.replicates) >= risk
    return f"{text}." if passed else f"{text}, and too little is left before then to fish on."


def _key_numbers(
    cap: mh.Cap,
    wide: mh.DepletionBootstrap,
    disclosure: Disclosure,
    late: float,
    truth: float | None,
) -> list[mh.KeyNumber]:
    low, high = wide.interval()
    biomass, harvest = (
        f"95% interval {between(k * low, k * high)}"
        + (f"; true value {number(k * truth)}" if truth else "")
        for k in (1, cap.rate)
    )
    more = late if cap.exploitation > 1 else 0
    limit = "counting every arrival; " * bool(more) + f"limit {percent(cap.rate)}"
    return [
        mh.KeyNumber("Exploitable biomass", number(cap.exploitable_biomass), UNIT, biomass),
        mh.KeyNumber("Allowable harvest", number(cap.allowable), UNIT, harvest),
        mh.KeyNumber("Exploitation rate", disclosure.exploitation(cap, more), note=limit),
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
        "The dates when fish moved may be a few days out. Other dates that suit the data point to "
        f"a {'smaller' if median < cap.exploitable_biomass else 'larger'} stock, of about "
        f"{number(median, 2)} {UNIT}. The intervals and the advice allow for this."
    )


def _headline(text: str, example: bool) -> str:
    return f"Simulated example. {text}" if example else text
