"""The bulletin's first screen and its wording."""

from collections.abc import Iterable
from math import isfinite
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import fixed, listing, number, p_value, percent, plural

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


def run_label(value: Any) -> str:
    """What sets a refit apart, for an axis: 13 Jul, or −2."""
    if isinstance(value, pd.Timestamp):
        return f"{value.day} {value:%b}"
    return f"{value:g}".replace("-", "−")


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
    return fit.why if isinstance(fit, mh.Unfitted) else fit.why_no_scale


def about_prior(prior: tuple[float, float], alone: mh.DepletionFit) -> str:
    """A prior on q, with what the same run finds without it."""
    text = (
        f"These estimates assume that the pilot reports about {percent(prior[0])} of the stock: "
        f"they lean on a prior for q, with median {prior[0]:g} and CV {prior[1]:g}."
    )
    if not alone.has_scale:
        return f"{text} Without it, no cap can be estimated."
    return (
        f"{text} Without it, the pilot reports {percent(alone.q)} and exploitable biomass is "
        f"{number(alone.exploitable_biomass)} {UNIT}."
    )


def bootstrap_notes(bootstrap: mh.DepletionBootstrap, confidential: bool) -> str:
    """What a bootstrap table's caption must add."""
    notes = ""
    if "q CPUE" in bootstrap.estimate and not confidential:
        notes += f" CPUE q is 1,000 lb a set for each {UNIT}."
    if count := bootstrap.unbounded:
        notes += (
            f" Biomass is unbounded in {plural(count, 'replicate')}, which the percentiles count "
            "and the mean and SE do not."
        )
    return notes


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


def describe_stock(report: mh.Report, fit: mh.DepletionFit, disclosure: Disclosure) -> None:
    """Say how the biomass of a fit that has a scale rose and fell, and what the cap counts."""
    biomass, truth = fit.biomass, report.data.truth.get("exploitable_biomass")
    arrivals = f"plus {plural(fit.days_of_arrival, 'day')} of arrivals"
    arrivals += f" at {number(fit.recruitment)} {UNIT} a day"
    report.text(
        "{bay} held {first} million lb on {start} and {last} on {end}, with a peak of {peak} on "
        "{peak_day}. {pilot}Exploitable biomass is the starting stock {arrivals}: "
        "**{total} million lb**.{truth}",
        bay="In this simulated example, the Bay" if report.data.is_example else "The Bay",
        first=number(fit.initial_biomass),
        start=day(biomass.index[0]),
        last=disclosure.biomass(biomass.iloc[-1], fit),
        end=day(biomass.index[-1]),
        peak=disclosure.biomass(biomass.max(), fit),
        peak_day=day(biomass.idxmax()),
        pilot="" if fit.on_cpue else f"The pilot reports {percent(fit.q)} of the biomass. ",
        arrivals=arrivals if fit.days_of_arrival else "alone",
        total=number(fit.exploitable_biomass),
        truth=f" The true value is {number(truth)}." if truth else "",
    )
    if late := late_arrivals(fit):
        report.note("{late}", tone="caution", late=late)


def index_weights(fit: mh.DepletionFit) -> str:
    """Each index's weight in the fit; empty if there is only one."""
    season = fit.season
    weights = [f"{season.weight[part][0]:g} for {name}" for name, part in season.series.items()]
    return f" The weights in the fit are {listing(weights)}." if len(weights) > 1 else ""


def share_landed(cap: mh.Cap | None, disclosure: Disclosure) -> str:
    """How much of any cap is landed."""
    if cap is None:
        return "Cumulative landings."
    amount = "" if disclosure.confidential else f", at {number(cap.landed)} {UNIT}"
    return f"Landings are {disclosure.used(cap)} of the policy cap{amount}."


def sizes(fish: pd.DataFrame) -> str:
    """The lengths of the fish sampled, and their mean weight if any was weighed."""
    lengths, weighed = fish["length_mm"], fish["weight_g"].dropna()
    return (
        f"The {plural(len(fish), 'fish', 'fish')} ran from {lengths.min():.0f} to "
        f"{lengths.max():.0f} mm, with a mean of {lengths.mean():.0f} mm"
        + (f" and {weighed.mean():.0f} g." if len(weighed) else ".")
    )


def about_condition(condition: mh.Condition, truth: float | None) -> str:
    """The test of condition, beside any true difference."""
    first, second = (name.lower() for name in condition.curves.index)
    ends = sorted(map(abs, condition.interval)) if condition.differs else condition.interval
    low, high = (percent(share, 1) for share in ends)
    found = f"and {first} do not clearly differ in weight"
    if condition.differs:
        way = "heavier" if condition.difference > 0 else "lighter"
        found = f"are {percent(abs(condition.difference), 1)} {way} than {first}"
    test = f"95% interval {low} to {high}; {p_value(condition.pvalue)}"
    text = f"At the same length, {second} {found} ({test})."
    if truth:
        way = "heavier" if truth > 0 else "lighter"
        text += f" In the simulation they are truly {percent(abs(truth))} {way}."
    return text


def first_screen(
    report: mh.Report,
    fit: mh.DepletionFit | mh.Unfitted,
    cap: mh.Cap | None,
    wide: mh.DepletionBootstrap | None,
    disclosure: Disclosure,
    caveat: str,
) -> None:
    """Where landings stand against ``cap``, by the bootstrap ``wide``; or why there is none."""
    data, params, flights = report.data, report.params, len(report.data.flights)
    basis = without_flights(flights) if fit and fit.on_cpue else ""
    if fit and cap and wide:
        screen = with_cap(
            cap,
            wide,
            params,
            disclosure,
            sound=fit.passed and wide.passed,
            example=data.is_example,
            caveats=[basis, caveat, late_arrivals(fit)],
            late=fit.late_biomass,
            truth=data.truth.get("exploitable_biomass"),
        )
    else:
        screen = no_cap(why_no_biomass(fit), flights, example=data.is_example, caveat=basis)
    index = "spotter_index" if flights else None
    if basis:
        index = None if disclosure.confidential else "catch_rates"
    figure = "landings" if cap else index
    report.summary(**screen, figure=figure, vintage=vintage(data.days, data.flights, params))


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
    status = f"{name}: {disclosure.used(cap)} of the allowable harvest is landed"
    if cap.used < 1 and (state != "open" or not weeks):
        chance = disclosure.chance(cap, wide.replicates)
        status += f", but the chance that the true cap is already passed is {chance}"
    status += f". {advice}"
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
