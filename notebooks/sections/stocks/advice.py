"""What both VPA pages say of revisions, uncertainty and catch options.

A ``show_`` function that returns a sentence does so for the first screen.
"""

from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import chance, fixed, listing, number, plural

from .. import options as choices
from . import standing, status
from .stock_tables import FULL_F, RECRUITS, SSB

_NAMES = {"full_f": "full F", "ssb": "SSB", "recruits": "recruits"}
_HEADINGS = {
    "f": FULL_F,
    "f_threshold": "F threshold (per year)",
    "f_ratio": "Full F ÷ its threshold",
    "ssb": SSB,
    "ssb_threshold": "SSB threshold (1,000 t)",
    "ssb_ratio": "SSB ÷ its threshold",
    "recruits": RECRUITS,
}


def rho_text(retro: mh.Retrospective) -> str:
    """Mohn's rho of each quantity."""
    rho = listing(f"{fixed(retro.rho[key], 2)} for {name}" for key, name in _NAMES.items())
    return f"Mohn's rho is {rho}."


def show_cautions(report: mh.Report, refits: mh.Result) -> str:
    """What refits of a sound model have found against it, as a note rather than a failed check."""
    warning = " ".join(f"{c.detail} {c.remedy}" for c in refits.checks if not c.passed)
    if warning:
        report.note("{warning}", tone="caution", warning=warning)
    return warning


def show_changes(report: mh.Report, now: mh.Assessment, before: mh.Assessment | None) -> None:
    """Last year's estimates beside what one more year of data has made of them."""
    year = now.rule.year - 1
    if before is None:
        report.note("The data to {year} give no assessment to compare with.", year=year)
        return
    first, revised = _estimates(before, year), _estimates(now, year)
    table = pd.DataFrame(
        {
            f"{year}, as estimated then": first,
            f"{year}, as estimated now": revised,
            "Revision (%)": 100 * (revised / first - 1),
            str(year + 1): _estimates(now, year + 1),
        }
    ).drop(["f_ratio", "ssb_ratio"])
    then = status.verdict(before.rule) if before.population.passed else "the VPA failed a check"
    finding = f"With data to {year} and today's settings, the finding was that {then}. "
    report.text(
        "{finding}One more year of data has revised the full F of {year} by {f} and its SSB by "
        "{ssb}.",
        year=year,
        # Last year's verdict has not been weighed against other evidence.
        finding=finding if now.as_published else "",
        f=_signed(table.loc["f", "Revision (%)"]),
        ssb=_signed(table.loc["ssb", "Revision (%)"]),
    )
    report.table(
        "changes",
        table.rename(_HEADINGS).rename_axis("Quantity"),
        caption="What changed since last year.",
        formats=dict.fromkeys(table, number) | {"Revision (%)": _signed},
    )


def show_chances(report: mh.Report, base: mh.Assessment, uncertainty: mh.MonteCarlo) -> None:
    """The chances of overfishing and of depletion, or why there are none."""
    if base.rule.f_threshold is not None:
        report.check(uncertainty, "Monte Carlo")
    if not mh.is_sound(base, uncertainty):
        report.note("No chances are given, because {why}.", tone="bad", why=_why_not(base))
        return
    report.text(
        "The chance that overfishing was occurring in {year} is {overfishing}, and the chance that "
        "the stock was depleted is {depleted}. These are shares of {kept}{failed}.",
        year=base.rule.year,
        overfishing=chance(uncertainty.overfishing),
        depleted=chance(uncertainty.depleted),
        kept=plural(len(uncertainty.draws), "draw"),
        failed=f"; {uncertainty.failed} more gave no verdict" if uncertainty.failed else "",
    )


def intervals_table(base: mh.Assessment, uncertainty: mh.MonteCarlo) -> pd.DataFrame:
    """The last year's estimates, and their spread over the draws."""
    table = uncertainty.summary().loc[list(_HEADINGS)]
    table = table.set_axis(["5th percentile", "Median", "95th percentile"], axis="columns")
    table.insert(0, "Estimate", _estimates(base, base.rule.year))
    return table.rename(_HEADINGS).rename_axis("Quantity")


def close_calls(base: mh.Assessment, uncertainty: mh.MonteCarlo) -> str:
    """A warning for each verdict that the draws leave in doubt."""
    if not mh.is_sound(base, uncertainty):
        return ""
    return status.close_calls(
        base.verdict, overfishing=uncertainty.overfishing, depleted=uncertainty.depleted
    )


def status_numbers(base: mh.Assessment, uncertainty: mh.MonteCarlo) -> list[mh.KeyNumber]:
    """Full F and SSB with their thresholds and intervals, and the chance of passing each."""

    def key(label: str, name: str, unit: str, digits: int) -> mh.KeyNumber:
        limit = getattr(base.rule, f"{name}_threshold")
        note = "no threshold" if limit is None else f"threshold {number(limit, digits)}"
        if mh.is_sound(base, uncertainty):
            low, high = (number(x, 2) for x in uncertainty.interval(name))
            note = f"90% interval {low} to {high}; {note}"
        return mh.KeyNumber(label, number(getattr(base.rule, name), digits), unit, note)

    numbers = [key("Full F", "f", "per year", 2), key("SSB", "ssb", "thousand t", 3)]
    if mh.is_sound(base, uncertainty):
        numbers += [
            mh.KeyNumber("Chance of overfishing", choices.short_chance(uncertainty.overfishing)),
            mh.KeyNumber("Chance of depletion", choices.short_chance(uncertainty.depleted)),
        ]
    return numbers


def show_options(report: mh.Report, base: mh.Assessment, projection: mh.Projection | None) -> str:
    """The catch options, or why there are none."""
    if projection is None:
        refusal = f"No catch advice is given, because {_why_not(base)}."
        report.note(refusal, tone="bad")
        return refusal
    choices.show_options(report, projection, base.rule, SSB)
    return choices.outlook(projection)


def grounds(
    report: mh.Report,
    base: mh.Assessment,
    uncertainty: mh.MonteCarlo,
    projection: mh.Projection | None,
    *cautions: str,
) -> dict[str, Any]:
    """The verdict, cautions, advice and trend of ``Report.summary``."""
    rule, history, verdict = base.rule, base.history, base.verdict
    if verdict.failed:
        return {"verdict": verdict, "cautions": standing.cautions(base)}
    close = {}
    if mh.is_sound(base, uncertainty):
        close = verdict.close_calls(
            overfishing=uncertainty.overfishing, depleted=uncertainty.depleted
        )
    found, said = None, ""
    if projection:
        found = projection.advice(report.params.projection.risk)
        said = f"{choices.advice_in_words(projection, found)} "
        said += choices.with_recent_recruits(projection, found)
    return {
        "verdict": verdict,
        "cautions": [*standing.cautions(base), *(f"{x} is a close call" for x in close), *cautions],
        "advice": said.strip(),
        "catch": found,
        "unit": "kt",
        "trend": choices.trend(
            history["full_f"], rule.f_threshold, history["ssb"], rule.ssb_threshold
        ),
    }


def _why_not(base: mh.Assessment) -> str:
    if base.rule.f_threshold is None:
        return "there is no threshold to judge by"
    return f"the assessment {standing.no_verdict(base)}"


def _estimates(assessment: mh.Assessment, year: int) -> pd.Series:
    row, rule = assessment.history.loc[year], assessment.rule
    values = pd.Series(
        {
            "f": row["full_f"],
            "f_threshold": rule.f_threshold,
            "ssb": row["ssb"],
            "ssb_threshold": rule.ssb_threshold,
            "recruits": row["recruits"],
        },
        dtype=float,
    )
    ratios = {f"{name}_ratio": values[name] / values[f"{name}_threshold"] for name in ("f", "ssb")}
    return pd.concat([values, pd.Series(ratios)])


def _signed(change: float) -> str:
    return f"{change:+.0f}%".replace("-", "−") if abs(change) > 0.5 else "0%"
