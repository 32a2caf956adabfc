"""Results under headings for a reader. The notebook shows and captions them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import number, percent

from .bulletin import UNIT, between
from .disclosure import Disclosure

_EXPLOITABLE = f"Exploitable biomass ({UNIT})"
_QUANTITIES = {
    "initial_index": "Initial index",
    "recruitment_index": "Recruitment, index a day",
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


def windows(movements: Mapping[str, pd.Series]) -> pd.DataFrame:
    """A row for each window of each set."""
    rows = [
        (name, w.direction.capitalize(), w.start, w.end, (w.end - w.start).days + 1)
        for name, movement in movements.items()
        for w in mh.windows_of(movement)
    ]
    columns = ["Windows", "Direction", "First day", "Last day", "Days"]
    return pd.DataFrame(rows, columns=columns).set_index("Windows")


def refits(runs: pd.DataFrame, q_name: str) -> pd.DataFrame:
    """A row for each refit."""
    return runs.set_axis([_EXPLOITABLE, q_name, "Sum of squares"], axis="columns")


def table_2(
    bootstrap: mh.DepletionBootstrap,
    rates: Mapping[str, float],
    q_name: str,
    disclosure: Disclosure,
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
    names = _QUANTITIES | {"q": q_name}
    table = table.rename(lambda name: names.get(name, f"{name.removeprefix('q ')} q"))
    table = pd.concat([table, pd.DataFrame(harvests).T]).rename(columns=_STATISTICS)
    return disclosure.rounded(table.rename_axis("Quantity"))


def intervals(
    fit: mh.DepletionFit,
    profile: tuple[float, float],
    bootstraps: Mapping[str, mh.DepletionBootstrap],
    q_name: str,
    truth: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Each kind of 95% interval for q and exploitable biomass, under any true values."""
    rows: dict[str, tuple[str | None, str | None]] = {}
    if truth and "exploitable_biomass" in truth:
        q = None if fit.on_cpue or "q" not in truth else number(truth["q"])
        rows["True value in the simulation"] = (q, number(truth["exploitable_biomass"]))
    rows |= {
        "Estimate": (number(fit.q), number(fit.exploitable_biomass)),
        "Profile of q, windows fixed": (between(*profile), None),
    } | {
        f"Bootstrap, {kind.lower()}": (between(*each.interval("q")), between(*each.interval()))
        for kind, each in bootstraps.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=[q_name, _EXPLOITABLE])
    return table.rename_axis("Method")


def closed_stretches(stretches: pd.DataFrame, disclosure: Disclosure) -> pd.DataFrame:
    """Leslie's and DeLury's estimates. The open model's is a day of its biomass table."""
    headings = ["First day", "Last day", "Days fished", "Open model", "Leslie", "DeLury"]
    table = stretches.set_axis([*headings, "Test of Leslie slope", "Usable"], axis="columns")
    table["Usable"] = np.where(stretches["usable"], "Yes", "No")
    return disclosure.rounded(
        table.drop(columns="Open model") if disclosure.confidential else table
    )


def weight_curves(condition: mh.Condition) -> pd.DataFrame:
    """Each group's weight-length curve."""
    curves = condition.curves.assign(a=1e5 * condition.curves["a"]).rename_axis("Group")
    return curves.set_axis(["Fish", "Days sampled", "a × 100,000", "b", "SE of b"], axis="columns")
