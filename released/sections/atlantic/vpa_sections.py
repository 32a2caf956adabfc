"""The longer pieces of a VPA report with one or more runs. The first run sets the status."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import describe, listing, number

from ..stocks import status
from ..stocks import stock_tables as tables


def show_history(
    report: mh.Report,
    name: str,
    histories: Mapping[str, pd.DataFrame],
    heading: str,
    what: str,
    unit: str,
) -> None:
    """One series of ``history_table`` for every run, against the quartiles of the first."""
    series, main = tables.side_by_side(histories, heading), next(iter(histories))
    whose = f" The quartiles are those of the run {main.lower()}." if len(histories) > 1 else ""
    report.figure(
        name,
        mh.plot(series, ylabel=heading, quartiles=True),
        caption=f"{what}. The value for {series.index[-1]} is {status.standing(series[main])}."
        + whose,
        alt=describe(series[main], what, unit),
    )


def show_estimates(
    report: mh.Report, vpa: mh.Population, history: pd.DataFrame, run: str, suffix: str
) -> None:
    """A run's tables by year, and by year and age. Their names end in ``suffix``."""
    caption = f"Main estimates by year, {run.lower()}."
    report.table(f"history_{suffix}", tables.history_table(history), caption, 2)
    for name, frame, what, digits in (
        ("numbers", vpa.numbers, "Millions of fish at each age, at the start of the year", 1),
        ("f", vpa.f, "F per year at each age", 2),
        ("exploitation", vpa.exploitation, "The share of each age that was caught", 2),
    ):
        table = tables.label_ages(frame, vpa.plus_group)
        report.table(f"{name}_{suffix}", table, f"{what}, {run.lower()}.", digits)


def weights_on_other_fleet(ratio: pd.Series, fleet: str) -> str:
    """How derived weights fare on a fleet that took no part in deriving them."""
    ratio = ratio.dropna()
    if ratio.empty:
        return ""
    typical = f", and {ratio.median():.2f} times in the median year" if len(ratio) > 1 else ""
    return (
        f"The {fleet} catch tests them: they make it weigh {ratio.iloc[-1]:.2f} times its "
        f"landings in {ratio.index[-1]}{typical}."
    )


def msy_text(long_term: mh.LongTermYield, curve: mh.RecruitmentFit) -> str:
    """MSY, with a warning if the curve behind it does no better than constant recruitment."""
    if long_term.msy is None:
        return "MSY is not defined."
    words = f"MSY is {number(long_term.msy)} thousand t, at a full F of {long_term.fmsy:.2f}."
    if curve.r_squared > 0:
        return words
    return (
        f"{words} The curve fits past recruits worse than their plain average does, so this is no "
        "basis for a catch limit."
    )


def other_run(rule: mh.ControlRule, main: mh.ControlRule, *, sound: bool) -> str:
    """Another run's finding beside the main one's, to follow words that name that run."""
    if not sound:
        return "the VPA failed a check and gives no status."
    same = status.verdict(rule) == status.verdict(main)
    missed = {"f": "F is above its target", "ssb": "SSB is below its target"}
    # Past a threshold, a missed target goes without saying.
    clear = not (rule.overfishing or rule.depleted)
    misses = [missed[name] for name in rule.missed_targets if clear]
    return (
        f"full F is {number(rule.f, 2)} and SSB {number(rule.ssb)} thousand t: "
        + ("the verdict is the same" if same else status.verdict(rule))
        + (f", but {listing(misses)}." if same and misses else ".")
    )
