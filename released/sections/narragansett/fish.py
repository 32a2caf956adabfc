"""The bulletin's figures and tables on the lengths and weights of the fish."""

import pandas as pd

import menhaden as mh
from menhaden.words import percent, plural

from . import tables


def show_trawl_lengths(report: mh.Report, trawl: pd.DataFrame, *, small_cm: int) -> None:
    """Length frequencies by month, with the share of fish under ``small_cm``."""
    trawl, simulated = trawl.rename(columns=str.capitalize), _is_simulated(report, "trawl_lengths")
    total, small = trawl.sum().sum(), trawl[trawl.index < small_cm].sum().sum()
    found = f"Of {plural(total, 'fish', 'fish')}, {percent(small / max(total, 1))} were under "
    found += f"{small_cm} cm."
    report.figure(
        "trawl_lengths",
        mh.plot(trawl, "monthly_lengths"),
        caption=f"Lengths in the trawl survey, each month on its own scale. {found}",
        alt=f"A length histogram for each month. {found}",
        simulated=simulated,
    )
    report.table(
        "trawl_lengths",
        trawl,
        caption="Fish measured in the trawl survey, by length and month.",
        labels={"length_cm": "Length (cm)"},
        simulated=simulated,
    )


def show_catch_lengths(report: mh.Report, fish: pd.DataFrame) -> None:
    """The lengths of the fish sampled from the catch."""
    lengths, weighed = fish["length_mm"], fish["weight_g"].dropna()
    found = (
        f"The {plural(len(fish), 'fish', 'fish')} ran from {lengths.min():.0f} to "
        f"{lengths.max():.0f} mm, with a mean of {lengths.mean():.0f} mm"
        + (f" and {weighed.mean():.0f} g." if len(weighed) else ".")
    )
    counts = tables.length_frequency(lengths)
    report.figure(
        "catch_lengths",
        mh.plot(counts, "lengths"),
        caption=f"Lengths in the catch. {found}",
        alt=f"A histogram of lengths. {found}",
        simulated=_is_simulated(report, "fish_samples"),
    )


def show_condition(report: mh.Report, condition: mh.Condition | mh.Unfitted, by: str) -> None:
    """Two groups' weight at length, and the test of the gap between them."""
    if isinstance(condition, mh.Unfitted):
        report.text("There is no comparison by {by}. {why}", by=by, why=condition.checks[0].detail)
        return
    report.check(condition, f"Weight at length, by {by}")
    finding, curves = tables.condition_finding(condition), tables.condition_table(condition)
    name, what = f"condition_by_{by}", f"Weight at length by {by}"
    simulated = _is_simulated(report, "fish_samples")
    if truth := report.data.truth.get(f"condition_by_{by}"):
        way = "heavier" if truth > 0 else "lighter"
        finding += f" In the simulation they are truly {percent(abs(truth))} {way}."
    figure = mh.plot(condition)
    report.figure(name, figure, curves, f"{what}. {finding}", finding, simulated)
    caption = f"{what}: the fitted curves."
    report.table(name, curves, caption, formats=tables.FORMATS, fold=True, simulated=simulated)


def _is_simulated(report: mh.Report, file: str) -> bool:
    return file in report.data.simulated
