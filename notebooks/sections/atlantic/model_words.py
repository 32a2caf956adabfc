"""What the second Atlantic page says of its models, where that depends on the results."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import (
    fixed,
    is_defined,
    listing,
    number,
    p_value,
    percent,
    plural,
    year_list,
)

from ..stocks import production_tables, status

_SERIES = ("full_f", "recruits", "ssb")


def weighting(weights: pd.Series) -> str:
    """The regions' shares of the coastwide index; nothing if there is only one."""
    if len(weights) == 1:
        return ""
    shares = listing(f"{region} {percent(share)}" for region, share in weights.items())
    return f"In a year with every region, the weights are {shares}."


def link_to_recruits(correlation: pd.Series) -> str:
    """One row of ``correlations_with``, for the coastwide index."""
    if not is_defined(correlation["r"]):
        return "The coastwide index shares too few years with the VPA to be compared with it."
    return (
        f"Over {plural(correlation['years'], 'year class')}, the coastwide juvenile index has a "
        f"correlation of {fixed(correlation['r'], 2)} with the VPA's recruits "
        f"({p_value(correlation['p'])})."
    )


def show_fits(
    report: mh.Report,
    fits: Mapping[str, mh.AgeStructuredFit],
    intervals: Mapping[str, pd.DataFrame],
    index: pd.Series | None,
) -> None:
    """The size of each fit, the precision of the first, and their checks."""
    main, fit = next(iter(fits.items()))
    report.text(
        "The model has {counts}. {precision}",
        counts=listing(f"{len(f.parameters)} parameters ({r.lower()})" for r, f in fits.items()),
        precision=_precision(fit, intervals[main]) if fit.converged else "",
    )
    if index is not None and (index == 0).any():
        report.note(
            "The index is zero in {years}. A lognormal error cannot fit a zero, so the model "
            "leaves it out, and may overstate recruitment then.",
            tone="caution",
            years=year_list(index.index[index == 0]),
        )
    if report.data.bait is None:
        report.absent("bait_catch_at_age.csv", "The fit with the bait fishery")
    for run, each in fits.items():
        report.check(each, f"Age-structured model, {run.lower()}")
        if not each.passed:
            report.note("{why}", tone="bad", why=failure(each, run))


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


def against_vpa(history: pd.DataFrame, vpa: pd.DataFrame) -> str:
    """The last year's estimates as multiples of the VPA's."""
    times = {name: number((history[name] / vpa[name]).iloc[-1], 2) for name in _SERIES}
    if not vpa["full_f"].iloc[-1]:
        return (
            f"There was no fishing in {history.index[-1]}. Its SSB then is {times['ssb']} times "
            f"the VPA's, and its recruits {times['recruits']} times."
        )
    return (
        f"Its full F in {history.index[-1]} is {times['full_f']} times the VPA's, its SSB "
        f"{times['ssb']} times and its recruits {times['recruits']} times."
    )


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


def show_production(
    report: mh.Report, fit: mh.ProductionFit, boot: mh.ProductionBootstrap, q_free: mh.ProductionFit
) -> str:
    """What the fit with q fixed finds, which is returned if sound, and faults in the other."""
    low = report.params.production.low_biomass
    verdict = mh.Verdict.of_production(fit, boot, low)
    close = status.close_calls(
        verdict, overfishing=boot.chance_overfishing, depleted=boot.chance_biomass_below(low)
    )
    words = f"{production_tables.status_text(fit, boot, 'thousand t', low)} {close}"
    report.text("{words}", words=words)
    if problems := [check.detail for check in q_free.checks if not check.passed]:
        report.text(
            "The fit with q free is not sound, so its q proves nothing either way. {problems}",
            problems=" ".join(problems),
        )
    return "" if verdict.failed else words


def _precision(fit: mh.AgeStructuredFit, intervals: pd.DataFrame) -> str:
    """How much wider the last year's intervals are than a typical year's, and why."""
    spans = {name: intervals[name, "high"] / intervals[name, "low"] for name in _SERIES}
    f, recruits = spans["full_f"], spans["recruits"]
    if not is_defined(f.iloc[-1]):  # A year with no fishing has an F of exactly zero.
        return missing_index(fit)
    return (
        f"{missing_index(fit)} The interval for full F in {intervals.index[-1]} spans a factor of "
        f"{f.iloc[-1]:.1f}, against {f.median():.1f} in a typical year; that for recruits spans "
        f"{recruits.iloc[-1]:.1f}, against {recruits.median():.1f}."
    ).lstrip()
