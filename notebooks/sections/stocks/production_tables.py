"""Surplus-production results as a reader's tables and sentences."""

import pandas as pd

import menhaden as mh
from menhaden.words import chance, number, percent, plural, relative_to


def estimates_table(
    fit: mh.ProductionFit, boot: mh.ProductionBootstrap, unit: str, effort_unit: str | None = None
) -> pd.DataFrame:
    """Estimates and intervals as text, since the rows differ in scale; pass ``csv=boot.intervals``.

    Give ``effort_unit`` only where the index is catch per unit of effort.
    """
    labels = _labels(fit, unit, effort_unit)
    rows = {
        label: [
            number(boot.intervals.at[name, "estimate"]),
            "fixed" if name in fit.fixed else _interval(boot, name, 3),
        ]
        for name, label in labels.items()
    }
    headings = ["Estimate", f"{percent(boot.level)} interval"]
    return pd.DataFrame(rows, headings).T.rename_axis("Quantity")


def optima_table(fit: mh.ProductionFit, unit: str) -> pd.DataFrame:
    """Each local optimum that the starts reached, best first."""
    headings = {
        "sse": "Sum of squares",
        "msy": f"MSY ({unit})",
        "f_ratio": "F/FMSY",
        "b_ratio": "B/BMSY",
        "starts": "Starts",
        "plausible": "Fits about as well",
    }
    table = fit.optima.assign(plausible=fit.optima["plausible"].map({True: "yes", False: "no"}))
    ranks = pd.RangeIndex(1, len(table) + 1, name="Optimum")
    return table[list(headings)].rename(columns=headings).set_axis(ranks)


def status_text(
    fit: mh.ProductionFit, boot: mh.ProductionBootstrap, unit: str, low_biomass: float = 0.5
) -> str:
    """MSY, status and risks in a paragraph; or, after a failed check, why there is no advice."""
    if failed := [check for check in (*fit.checks, *boot.checks) if not check.passed]:
        return (
            f"The production model failed {plural(len(failed), 'check')}, so it gives no advice. "
            "Its estimates are shown only to help find the cause."
        )
    limit = "BMSY" if low_biomass == 1 else f"{percent(low_biomass)} of BMSY"
    return (
        f"The production model puts MSY at {number(fit.msy)} {unit} ({percent(boot.level)} "
        f"interval {_interval(boot, 'msy', 3)}). {_long_tail(fit, boot)}{ratio_text(fit)} "
        f"The chance that F was above FMSY is {chance(boot.chance_overfishing)}, "
        f"and that biomass was below {limit}, "
        f"{chance(boot.chance_biomass_below(low_biomass))}."
    )


def brief_text(
    fit: mh.ProductionFit, boot: mh.ProductionBootstrap, unit: str, low_biomass: float = 0.5
) -> str:
    """A sound fit in two sentences. A weakly bounded MSY gets its profile, not its bootstrap."""
    estimate = f"maximum sustainable yield (MSY) at {number(fit.msy)} {unit}"
    spread = f" ({percent(boot.level)} interval {_interval(boot, 'msy', 3)})"
    if side := " and ".join(fit.weak_sides):
        spread = f", but the data barely limit it from {side}: {_profile(fit)} fits about as well"
    elif fit.is_looser_than(boot):
        spread = f", though {_profile(fit)} fits about as well"
    found = mh.Verdict.of_production(fit, boot, low_biomass)
    finding = (
        f"{'overfishing' if found.overfishing else 'no overfishing'} and "
        f"{'a depleted stock' if found.depleted else 'no depletion'} in {fit.last_year}"
    )
    if fit.status_varies(low_biomass):
        finding += ", though other plausible values of MSY change that"
    return f"The production model puts {estimate}{spread}. It finds {finding}."


def ratio_text(fit: mh.ProductionFit) -> str:
    """Where the fit puts the last year against the levels at MSY."""
    return (
        f"In {fit.last_year}, F was {relative_to(fit.f_ratio, 1)} FMSY, and biomass ended the "
        f"year {relative_to(fit.b_ratio, 1)} BMSY."
    )


def bootstrap_text(boot: mh.ProductionBootstrap) -> str:
    """A caption for the estimates: how the intervals were made, and how many replicates failed."""
    return (
        f"Estimates of the logistic model, with bias-corrected intervals from "
        f"{plural(boot.n, 'bootstrap replicate')}, of which {number(boot.failed)} failed and "
        f"{number(boot.on_bound)} ended on a bound. They cover only scatter in the index, not "
        "error in the catch or in the model's form."
    )


def _long_tail(fit: mh.ProductionFit, boot: mh.ProductionBootstrap) -> str:
    """Replicates can miss a flat ridge that the profile finds, and a reader should know of it."""
    if not fit.is_looser_than(boot):
        return ""
    low, high = fit.msy_range
    return (
        f"That interval understates the doubt: the data do not rule out an MSY from about "
        f"{number(low, 2)} to {number(high, 2)} (95% likelihood profile). "
    )


def _profile(fit: mh.ProductionFit) -> str:
    return f"anything from {number(fit.msy_range[0], 2)} to {number(fit.msy_range[1], 2)}"


def _labels(fit: mh.ProductionFit, unit: str, effort_unit: str | None) -> dict[str, str]:
    efforts = {"effort_msy": f"Effort at MSY ({effort_unit})", "effort_01": f"f0.1 ({effort_unit})"}
    return {
        "msy": f"MSY ({unit})",
        "f_ratio": f"F/FMSY in {fit.last_year}",
        "b_ratio": f"B/BMSY at the start of {fit.last_year + 1}",
        "fmsy": "FMSY (per year)",
        "bmsy": f"BMSY ({unit})",
        **(efforts if effort_unit else {}),
        "k": f"Carrying capacity K ({unit})",
        "b1_over_k": f"B/K at the start of {fit.trajectory.index[0]}",
        "q": "Catchability q",
    }


def _interval(boot: mh.ProductionBootstrap, name: str, digits: int) -> str:
    lower, upper = (number(boot.intervals.at[name, end], digits) for end in ("lower", "upper"))
    return lower if lower == upper else f"{lower} to {upper}"
