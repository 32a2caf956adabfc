"""What the first Atlantic page says, where that depends on the results."""

from collections.abc import Mapping
from typing import Any

import menhaden as mh
from menhaden.words import (
    listing,
    number,
)

from ..stocks import status
from ..stocks.stock_tables import last_year_fished
from .inputs import REDUCTION


def show_derived_weights(report: mh.Report, derived: mh.DerivedWeights) -> None:
    """How the weights were derived, and how they fare on the bait catch, which took no part."""
    data, tested = report.data, ""
    if data.bait is not None and "bait_kt" in data.landings:
        ratio = mh.landings_ratio(data.bait, derived.midyear, data.landings["bait_kt"]).dropna()
        if len(ratio):
            tested = (
                f"The bait catch tests them: they make it weigh {ratio.iloc[-1]:.2f} times its "
                f"landings in {ratio.index[-1]}"
                + (
                    f", and {ratio.median():.2f} times in the median year."
                    if len(ratio) > 1
                    else "."
                )
            )
    report.note(
        "No weights were given, so they are derived from this equation: one von Bertalanffy "
        "curve (K = {k} per year), scaled in each year to match the reduction landings. Old "
        "fish are rare in that catch, so their weights are rough. {tested} On the paper's full "
        "data, **such weights put SSB above the paper's**, so compare SSB only with the limits "
        "in this report.",
        tone="caution",
        k=number(derived.k, 2),
        tested=tested,
    )
    report.absent("weight_at_age.csv", "Results on measured weights")


def show_assumptions(
    report: mh.Report, runs: Mapping[str, mh.Assessment], terminal_f: Mapping[str, float | None]
) -> None:
    """What each run assumes. The first is the main one."""
    vpas: dict[str, Any] = {run: found.population for run, found in runs.items()}
    data, vpa, last = report.data, next(iter(vpas.values())), report.data.last_year
    fished = last_year_fished(vpa)
    report.text(
        "Natural mortality is {m} per year at age {age}. Full F in {last} is {terminal}. "
        "Younger ages in that year follow their recent share of full F.",
        m=f"{vpa.m[vpa.full_age]:g}",
        age=vpa.full_age,
        last=fished,
        terminal=listing(
            f"{number(fit.terminal_f, 2)} ({run.lower()}, "
            + ("set by the analyst)" if terminal_f[run] else "from recent catch curves)")
            for run, fit in vpas.items()
        ),
    )
    if data.bait is not None:
        bait, reduction = (mh.mean_age(catch)[last] for catch in (data.bait, data.reduction))
        if bait > reduction and vpa.terminal_f < vpas[REDUCTION].terminal_f:
            report.text(
                "Counting more catch lowers F because bait fish are older, and flatten the catch "
                "curve: their mean age in {last} was {bait:.1f}, against {reduction:.1f}.",
                last=last,
                bait=bait,
                reduction=reduction,
            )
    if vpa.assumed:
        report.note(
            "The catch says nothing yet about age {ages} in {last}, so numbers there are the mean "
            "of the five year classes before.",
            tone="caution",
            ages=listing(vpa.assumed),
            last=fished,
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


def against_limits(base: mh.Assessment) -> str:
    """F and SSB against their limits, unless the VPA failed a check."""
    if base.population.passed:
        return status.against_limits(base.rule)
    if base.withheld:
        return "Other evidence contradicts the VPA, so its estimates set no status."
    return "The VPA failed a check, so its estimates are shown only to help find the cause."
