"""The Gulf page's summary, and each method's verdict for the index page."""

from collections.abc import Mapping
from dataclasses import replace

import menhaden as mh
from menhaden.words import (
    listing,
    plural,
)

from ..stocks import advice, production_tables, standing, status
from .words import across_m

# What the first screen says of a production check that failed, by its id.
_CAUSES = {
    "effort_vpa": "the VPA behind it gives none",
    "aspic_catch": "its catch does not follow the landings",
    "bounds": "an estimate is on a bound",
    "msy_determined": "the data cannot determine maximum sustainable yield (MSY)",
}


def show(
    report: mh.Report,
    runs: Mapping[str, mh.Assessment],
    uncertainty: mh.MonteCarlo,
    projection: mh.Projection | None,
    *,
    production: str,
    cautions: str,
    outlook: str,
) -> None:
    """The summary. The first run is the main one."""
    base, threshold = next(iter(runs.values())), report.params.control_rule.f_threshold
    sound = base.population.passed
    shifts = len({status.verdict(run.rule) for run in runs.values() if run.population.passed}) > 1
    doubts = [
        "the verdict changes with natural mortality" * shifts,
        "the last year's estimates may be far out" * bool(cautions.strip()),
    ]
    meaning = (
        "Full F is fishing mortality on the fully fished ages, and SSB is spawning stock biomass. "
        "Their thresholds are this report's own, not a management plan's. "
        f"{standing.meaning(base)} {advice.close_calls(base, uncertainty)} "
        f"{across_m(runs) if shifts else ''} {cautions}"
    )
    report.summary(
        status=standing.headline(base, threshold),
        text=[
            standing.missing_threshold(base, threshold),
            standing.doubts(base),
            " ".join(meaning.split()) if sound else "",
            outlook,
            production,
        ],
        numbers=advice.status_numbers(base, uncertainty) if sound else (),
        figure="control_rule" if sound else None,
        **advice.grounds(report, base, uncertainty, projection, *doubts),
    )


def production_finding(
    report: mh.Report, fit: mh.ProductionFit | mh.Unfitted, boot: mh.ProductionBootstrap, unit: str
) -> tuple[mh.Verdict, str]:
    """The logistic model's verdict, and the summary's paragraph on it."""
    if not fit:
        verdict = mh.Verdict(report.data.last_year, failed=True)
        return verdict, "The production model could not be fitted."
    low, shared = report.params.production.low_biomass, ""
    verdict = mh.Verdict.of_production(fit, boot, low)
    if report.data.aspic is None:
        shared = " Its index comes from the main assessment, so it is not independent evidence."
        basis = f"{verdict.basis}. Its index comes from the VPA, so it is not independent evidence"
        verdict = replace(verdict, basis=basis)
    if not verdict.failed:
        return verdict, production_tables.brief_text(fit, boot, unit, low) + shared
    failed = [check.id for check in (*fit.checks, *boot.checks) if not check.passed]
    causes = [cause for kind, cause in _CAUSES.items() if kind in failed]
    why = listing(causes) if causes else f"it failed {plural(len(failed), 'check')}"
    return verdict, f"The production model gives no advice, because {why}."
