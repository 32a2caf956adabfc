"""A statistical catch-at-age fit as a reader's tables and sentences."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import listing, number

from ..stocks.stock_tables import FULL_F, RECRUITS, SSB

_HEADINGS = {"full_f": FULL_F, "recruits": RECRUITS, "ssb": SSB}
_SHOWN = (("full_f", "Full F", "per year", 2), ("ssb", "SSB", "thousand t", 3))


def failure(fit: mh.AgeStructuredFit, run: str) -> str:
    """Why a fit gives no advice."""
    why = (
        "misses its data on the same side for years at a time"
        if fit.converged
        else "did not settle on one best fit"
    )
    return (
        f"The age-structured model ({run.lower()}) {why}, so it gives no advice. Its estimates "
        "are shown only to help find the cause."
    )


def fleet_table(fits: Mapping[str, mh.AgeStructuredFit]) -> pd.DataFrame:
    """Each fleet's selectivity, and its sample size beside the one that its residuals imply."""
    rows = {
        f"{run}: {name.lower()} fleet" if len(fits) > 1 else name: {
            "Mean A50 (years)": fleet.a50.mean(),
            "Slope": fleet.slope,
            "Sample size assumed": fleet.sample_size,
            "Sample size implied": fleet.implied_sample_size,
        }
        for run, fit in fits.items()
        for name, fleet in fit.fleets.items()
    }
    return pd.DataFrame(rows, dtype=float).T.rename_axis("Fleet")


def estimates_table(history: pd.DataFrame, intervals: pd.DataFrame | None) -> pd.DataFrame:
    """Full F, recruits and SSB by year, each with the ends of its interval if there are any."""
    columns = {}
    for name, heading in _HEADINGS.items():
        columns[heading] = history[name]
        if intervals is not None:
            short = heading.split(" (")[0]
            columns |= {f"{short}, {end}": intervals[name, end] for end in ("low", "high")}
    return pd.DataFrame(columns)


def last_interval(intervals: pd.DataFrame, name: str) -> tuple[float, float]:
    """Both ends of one quantity's interval in the last year."""
    return float(intervals[name, "low"].iloc[-1]), float(intervals[name, "high"].iloc[-1])


def against_vpa(history: pd.DataFrame, vpa: pd.DataFrame) -> str:
    """The last year's estimates as multiples of the VPA's."""
    times = {name: number(history[name].iloc[-1] / vpa[name].iloc[-1], 2) for name in _HEADINGS}
    return (
        f"Its full F in {history.index[-1]} is {times['full_f']} times the VPA's, its SSB "
        f"{times['ssb']} times and its recruits {times['recruits']} times."
    )


def precision(fit: mh.AgeStructuredFit, intervals: pd.DataFrame) -> str:
    """How much wider the last year's intervals are than a typical year's, and why."""
    spans = {name: intervals[name, "high"] / intervals[name, "low"] for name in _HEADINGS}
    f, recruits = spans["full_f"], spans["recruits"]
    return (
        f"{missing_index(fit)} The interval for full F in {intervals.index[-1]} spans a factor of "
        f"{f.iloc[-1]:.1f}, against {f.median():.1f} in a typical year; that for recruits spans "
        f"{recruits.iloc[-1]:.1f}, against {recruits.median():.1f}."
    ).lstrip()


def missing_index(fit: mh.AgeStructuredFit) -> str:
    """A warning if no juvenile index informs the last year."""
    last = fit.numbers.index[-1]
    if fit.index is None:
        return (
            "With no juvenile index, the last years are only weakly determined, and their "
            "recruits are drawn towards the long-term mean."
        )
    if fit.index.index[-1] < last - 1:
        return f"The juvenile index ends in {fit.index.index[-1]}, too early to inform {last}."
    return ""


def persistent_misfit(fit: mh.AgeStructuredFit) -> str:
    """The ages of the first fleet that the model misses on one side, if there are any."""
    name, fleet = next(iter(fit.fleets.items()))
    misses = [
        f"too {word} fish at age{'s' * (len(ages) > 1)} {listing(ages)}"
        for word, side in (("few", True), ("many", False))
        if (ages := [age for age, few in fleet.one_sided_ages.items() if few == side])
    ]
    if not misses:
        return ""
    return (
        f"In most years the model puts {', and '.join(misses)} in the {name.lower()} catch, so its "
        "selectivity curve is only approximate and its intervals are likely too narrow."
    )


def within_intervals(rule: mh.ControlRule, intervals: pd.DataFrame) -> str:
    """Whether the last year's intervals reach across their thresholds."""
    crossing = rule.thresholds_within(intervals)
    if crossing is None:
        return ""
    if crossing:
        names = listing({"full_f": "full F", "ssb": "SSB"}[name] for name in crossing)
        return f"For {names}, the 95% interval reaches both sides of the threshold."
    return "Neither 95% interval reaches its threshold."


def key_numbers(
    history: pd.DataFrame, intervals: pd.DataFrame, vpa: pd.DataFrame
) -> list[mh.KeyNumber]:
    """The last year's full F and SSB, each with its interval and the VPA's value."""
    keys = []
    for name, label, unit, digits in _SHOWN:
        low, high = (number(end, digits) for end in last_interval(intervals, name))
        keys += [
            mh.KeyNumber(
                f"{label}, age-structured",
                number(history[name].iloc[-1], digits),
                unit,
                f"95% interval {low} to {high}",
            ),
            mh.KeyNumber(f"{label}, VPA", number(vpa[name].iloc[-1], digits), unit, ""),
        ]
    return keys


def profile_table(profile: mh.Profile, biology: mh.Biology, *, recruit_age: int) -> pd.DataFrame:
    """The likelihood and the last year's estimates at each M."""
    last = {
        m: mh.stock_history(fit, biology, recruit_age=recruit_age).iloc[-1]
        for m, fit in profile.fits.items()
    }
    table = pd.DataFrame(last).T[list(_HEADINGS)].rename(columns=_HEADINGS)
    table.insert(0, "Change in negative log-likelihood", profile.likelihood["Total"])
    return table.rename(index="{:.3g}".format).rename_axis("M (per year)")


def profile_text(profile: mh.Profile, assumed: float) -> str:
    """What the profile says of the M that was assumed."""
    tried, plausible = profile.likelihood.index, profile.plausible
    span = f"from {tried[0]:.2g} to {tried[-1]:.2g} per year"
    if len(tried) == 1:
        return f"The model converges only at an M of {tried[0]:.2g}."
    if len(plausible) == len(tried):
        return f"The data cannot tell apart values of M {span}, so M remains an assumption."
    best = profile.likelihood["Total"].idxmin()
    edge = ", at the edge of that range" if best in (tried[0], tried[-1]) else ""
    return (
        f"Of the values of M tried, {span}, {best:.2g} fits best{edge}. The assumed {assumed:.2g} "
        f"is {'not ' * (assumed in plausible)}rejected at the 5% level."
    )
