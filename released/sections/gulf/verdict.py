"""Status against the control rule, and the page's first screen."""

from collections.abc import Mapping
from typing import Any

import menhaden as mh
from menhaden.words import listing, percent, plural, relative_to

from ..stocks import advice, production_tables, standing, status
from ..stocks.stock_tables import limits_table
from . import mortality_runs

_STOCK = "Gulf menhaden"
# What the first screen says of a production check that failed, by the words in its name.
_CAUSES = {
    "VPA behind": "the VPA behind it gives none",
    "follows the landings": "its catch does not follow the landings",
    "on a bound": "an estimate is on a bound",
    "data determine": "the data cannot determine maximum sustainable yield (MSY)",
}


def show_status(report: mh.Report, runs: Mapping[str, mh.Assessment]) -> None:
    """The control rule, and each run's limits. The first run is the main one."""
    settings, (main, base) = report.params.control_rule, next(iter(runs.items()))
    rule, sound = base.rule, base.population.passed
    mark = "" if sound else f" The VPA {standing.no_verdict(base)}, so this is no verdict."
    report.check(rule, "Control rule")
    report.text(
        "The F target is {target}, the F threshold is {threshold}, and the SSB threshold is "
        "{fraction} of its target. {meaning} {standing}",
        meaning=standing.meaning(base),
        target=settings.f_target,
        threshold=settings.f_threshold,
        fraction=percent(settings.threshold_fraction),
        standing=f"{status.against_limits(rule)} {_across_m(runs)}" if sound else "",
    )
    standing.show_other_limits(report, base)
    report.figure(
        "control_rule",
        mh.plot(base),
        caption=f"The stock against its control rule, with {main}. Limits are those of "
        f"{rule.year}.{mark}",
        alt=f"Full F against SSB by year. {standing.headline(base, settings.f_threshold)}.",
    )
    report.table(
        "limits",
        limits_table({run: found.rule for run, found in runs.items()}, settings.adopted),
        caption=f"Full F (per year) and SSB (1,000 t) in {rule.year}, with their limits.{mark}",
    )


def show_scatter(report: mh.Report, retro: mh.Retrospective) -> str:
    """A warning if last-year SSBs have been far out both ways, which Mohn's rho averages away."""
    if retro.scatter is None:
        return ""
    low, high = retro.scatter
    now, *earlier = (history["full_f"] for history in retro.histories.values())
    f = [then.iloc[-1] / now[then.index[-1]] for then in earlier if then.iloc[-1]] or [1]
    warning = (
        f"The last year is uncertain: in {plural(len(retro.histories) - 1, 'earlier year')}, first "
        f"estimates of SSB ran from {relative_to(low, 1)} today's to "
        f"{relative_to(high, 1)}, and those of F from {relative_to(min(f), 1)} to "
        f"{relative_to(max(f), 1)}."
    )
    report.note(
        "{warning} Errors in opposite directions cancel in Mohn's rho.",
        tone="caution",
        warning=warning,
    )
    return warning


def show_first_screen(
    report: mh.Report,
    runs: Mapping[str, mh.Assessment],
    uncertainty: mh.MonteCarlo,
    production: tuple[mh.ProductionFit, mh.ProductionBootstrap] | mh.Unfitted | None,
    *,
    production_unit: str,
    cautions: str,
    outlook: str,
    projection: mh.Projection | None = None,
) -> None:
    """The summary, and each method's verdict. ``production`` is None with no data to fit."""
    base, low = next(iter(runs.values())), report.params.production.low_biomass
    rule, sound = base.rule, base.population.passed
    second: dict[str, Any] = {"year": rule.year, "failed": True}
    threshold = report.params.control_rule.f_threshold
    has_series = "effort_kvtw" in report.data.landings or report.data.aspic is not None
    production = production or None
    if production is not None:
        second = production_tables.method_row(*production, low)
        if report.data.aspic is None:
            second["basis"] += ". Its index comes from the VPA, so it is not independent evidence"
    close = advice.close_calls(base, uncertainty)
    shifts = len(set(map(status.verdict, _sound_rules(runs).values()))) > 1
    doubts = [
        "the verdict changes with natural mortality" * shifts,
        "the last year's estimates may be far out" * bool(cautions.strip()),
    ]
    meaning = (
        "Full F is fishing mortality on the fully fished ages, and SSB is spawning stock biomass. "
        f"Their thresholds are this report's own, not a management plan's. "
        f"{standing.meaning(base)} {close} "
        f"{_across_m(runs) if shifts else ''} {cautions}"
    )
    report.summary(
        status=standing.headline(base, threshold),
        text=[
            standing.missing_threshold(base, threshold),
            standing.doubts(base),
            " ".join(meaning.split()) if sound else "",
            outlook,
            _production_words(report, production, production_unit) if has_series else "",
        ],
        numbers=advice.status_numbers(base, uncertainty) if sound else (),
        figure="control_rule" if sound else None,
        **advice.grounds(report, base, uncertainty, projection, *doubts),
    )
    report.method(stock=_STOCK, method="Separable VPA", **base.verdict.row)
    if has_series:
        report.method(stock=_STOCK, method="Production model", **second)


def _across_m(runs: Mapping[str, mh.Assessment]) -> str:
    rules = _sound_rules(runs)
    judged = rules and next(iter(runs.values())).verdict.overfishing is not None
    return mortality_runs.agreement_text(rules) if judged else ""


def _sound_rules(runs: Mapping[str, mh.Assessment]) -> dict[str, mh.ControlRule]:
    return {run: found.rule for run, found in runs.items() if found.population.passed}


def _production_words(
    report: mh.Report, production: tuple[mh.ProductionFit, mh.ProductionBootstrap] | None, unit: str
) -> str:
    if production is None:
        return "The production model could not be fitted."
    failed = [check.name for result in production for check in result.checks if not check.passed]
    if not failed:
        words = production_tables.brief_text(
            *production, unit, report.params.production.low_biomass
        )
        shared = " Its index comes from the main assessment, so it is not independent evidence."
        return words + (shared if report.data.aspic is None else "")
    causes = [cause for key, cause in _CAUSES.items() if any(key in name for name in failed)]
    why = listing(causes) if causes else f"it failed {plural(len(failed), 'check')}"
    return f"The production model gives no advice, because {why}."
