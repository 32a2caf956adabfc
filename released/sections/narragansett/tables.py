"""The bulletin's tables, with headings for a reader."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import fixed, number, p_value, percent

from .bulletin import UNIT, between, day
from .disclosure import Disclosure

EXPLOITABLE = f"Exploitable biomass ({UNIT})"
# How to write a column, for every table here.
FORMATS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("First day", "Last day"), day),
    **dict.fromkeys(("Limit", "Share of cap used"), percent),
    **dict.fromkeys(("CV", "Bias"), lambda share: percent(share, 1)),
    "Weeks left": lambda weeks: fixed(weeks, 1),
    "Test of Leslie slope": p_value,
    "a × 100,000": number,
}
_QUANTITIES = {
    "initial_index": "Initial index",
    "recruitment_index": "Recruitment, index a day",
    "q": "Spotter q",
    "initial_biomass": "Initial biomass",
    "recruitment": "Recruitment a day",
    "exploitable_biomass": "Exploitable biomass",
}
_STATISTICS = {
    "estimate": "Estimate",
    "mean": "Mean",
    "se": "SE",
    "cv": "CV",
    "bias": "Bias",
    "normal_low": "Less 2 SE",
    "normal_high": "Plus 2 SE",
    "low": "2.5%",
    "high": "97.5%",
}


def windows_table(movements: Mapping[str, pd.Series]) -> pd.DataFrame:
    """A row for each window of each set."""
    rows = [
        (name, w.direction.capitalize(), w.start, w.end, (w.end - w.start).days + 1)
        for name, movement in movements.items()
        for w in mh.windows_of(movement)
    ]
    columns = ["Windows", "Direction", "First day", "Last day", "Days"]
    return pd.DataFrame(rows, columns=columns).set_index("Windows")


def runs_table(runs: pd.DataFrame) -> pd.DataFrame:
    """The refits of ``compare_runs``."""
    return runs.set_axis([EXPLOITABLE, "Spotter q", "Sum of squares"], axis="columns")


def daily_table(fit: mh.DepletionFit) -> pd.DataFrame:
    """The fitted stock on every day. Never for a confidential page: it gives the landings."""
    return pd.DataFrame(
        {
            "Biomass": fit.biomass,
            "Landings": fit.season.catch,
            "Net arrivals": np.append(0, fit.recruitment * fit.season.movement[1:]) + 0.0,
            "Expected index": fit.expected_index,
            "Observed index": fit.points()["observed"],
        }
    )


def limits_table(
    caps: Mapping[str, mh.Cap], wide: mh.DepletionBootstrap, params: Any, disclosure: Disclosure
) -> pd.DataFrame:
    """Each limit's harvest, how much of it is used, and the chance that it is passed."""
    rows = {
        name: {
            "Limit": cap.rate,
            f"Allowable harvest ({UNIT})": cap.allowable,
            "Share of cap used": disclosure.cap(cap).used,
            "Chance passed, windows uncertain": disclosure.chance(cap, wide.replicates),
            "Weeks left": disclosure.weeks_left(cap, wide.replicates, params),
        }
        for name, cap in caps.items()
    }
    return disclosure.rounded(pd.DataFrame.from_dict(rows, orient="index").rename_axis("Cap"))


def bootstrap_table(
    bootstrap: mh.DepletionBootstrap, rates: Mapping[str, float], disclosure: Disclosure
) -> pd.DataFrame:
    """The paper's Table 2, with an allowable harvest for each rate."""
    table = bootstrap.summary()
    if disclosure.confidential:  # With the biomass, it gives the catch per set.
        table = table.drop("q CPUE", errors="ignore")
    relative = table.columns.isin(["cv", "bias"])
    harvests = {
        f"Harvest at {percent(rate)}": table.loc["exploitable_biomass"]
        * np.where(relative, 1, rate)
        for rate in sorted(rates.values())
    }
    table = table.rename(lambda name: _QUANTITIES.get(name, f"{name.removeprefix('q ')} q"))
    table = pd.concat([table, pd.DataFrame(harvests).T]).rename(columns=_STATISTICS)
    return disclosure.rounded(table.rename_axis("Quantity"))


def intervals_table(
    bootstraps: Mapping[str, mh.DepletionBootstrap],
    fit: mh.DepletionFit,
    truth: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Each kind of 95% interval for q and exploitable biomass, under any true values."""
    rows: dict[str, tuple[str | None, str | None]] = {}
    if truth and "exploitable_biomass" in truth:
        q = None if fit.on_cpue or "q" not in truth else number(truth["q"])
        rows["True value in the simulation"] = (q, number(truth["exploitable_biomass"]))
    rows |= {
        "Estimate": (number(fit.q), number(fit.exploitable_biomass)),
        "Profile of q, windows fixed": (between(*fit.profile().interval), None),
    } | {
        f"Bootstrap, {kind.lower()}": (between(*each.interval("q")), between(*each.interval()))
        for kind, each in bootstraps.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["Spotter q", EXPLOITABLE])
    return table.rename_axis("Method")


def closed_table(stretches: pd.DataFrame, disclosure: Disclosure) -> pd.DataFrame:
    """The estimates of ``closed_stretches``. The open model's is a day of its biomass table."""
    headings = ["First day", "Last day", "Days fished", "Open model", "Leslie", "DeLury"]
    table = stretches.set_axis([*headings, "Test of Leslie slope", "Usable"], axis="columns")
    table["Usable"] = np.where(stretches["usable"], "Yes", "No")
    return disclosure.rounded(
        table.drop(columns="Open model") if disclosure.confidential else table
    )


def length_frequency(lengths: pd.Series) -> pd.Series:
    """Fish counted by the lower end of each 5 mm class."""
    counts = (lengths // 5 * 5).astype(int).value_counts()
    classes = pd.RangeIndex(counts.index.min(), counts.index.max() + 1, 5, name="length_mm")
    return counts.reindex(classes, fill_value=0).rename("fish")


def condition_table(condition: mh.Condition) -> pd.DataFrame:
    """Each group's weight-length curve."""
    curves = condition.curves.assign(a=1e5 * condition.curves["a"]).rename_axis("Group")
    return curves.set_axis(["Fish", "Days sampled", "a × 100,000", "b", "SE of b"], axis="columns")


def condition_finding(condition: mh.Condition) -> str:
    """The test of condition, as a sentence."""
    first, second = (name.lower() for name in condition.curves.index)
    ends = sorted(map(abs, condition.interval)) if condition.differs else condition.interval
    low, high = (percent(share, 1) for share in ends)
    test = f"95% interval {low} to {high}; {p_value(condition.pvalue)}"
    if not condition.differs:
        return f"At the same length, {second} and {first} do not clearly differ in weight ({test})."
    way = "heavier" if condition.difference > 0 else "lighter"
    gap = percent(abs(condition.difference), 1)
    return f"At the same length, {second} are {gap} {way} than {first} ({test})."
