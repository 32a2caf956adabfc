"""The sections on the age-structured model. Those that return words do so for the first screen."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import fixed, listing, year_list

from ..stocks import advice, status
from ..stocks.stock_tables import label_ages, limits_table
from . import age_structured_tables as shown
from . import agreement
from .setup import SUFFIX

Fits = Mapping[str, mh.AgeStructuredFit]
Frames = Mapping[str, pd.DataFrame]


def show_fits(report: mh.Report, fits: Fits, intervals: Frames, index: pd.Series | None) -> None:
    """The size of each fit, the precision of the first, and their checks."""
    main, fit = next(iter(fits.items()))
    report.text(
        "The model has {counts}. {precision}",
        counts=listing(f"{len(f.parameters)} parameters ({r.lower()})" for r, f in fits.items()),
        precision=shown.precision(fit, intervals[main]) if fit.converged else "",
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
            report.note("{why}", tone="bad", why=shown.failure(each, run))


def show_beside_vpa(
    report: mh.Report,
    run: str,
    fit: mh.AgeStructuredFit,
    history: pd.DataFrame,
    intervals: pd.DataFrame | None,
    *,
    vpa: pd.DataFrame,
) -> None:
    """One run's estimates, drawn beside the ``vpa`` history and then as tables."""
    name = f"{'The' if fit.passed else 'The failed fit of the'} age-structured model"
    band = {"intervals": intervals, "interval_label": "95% interval"}
    report.figure(
        f"beside_vpa_{SUFFIX[run]}",
        mh.plot(fit, "beside_vpa", history=history, vpa=vpa, **band),
        caption=f"{name} beside the VPA, {run.lower()}. {shown.against_vpa(history, vpa)}",
    )
    for table, frame, what, digits in (
        ("history", shown.estimates_table(history, intervals), "estimates by year", 2),
        ("numbers", label_ages(fit.numbers, fit.plus_group), "millions at each age", 1),
        ("f", label_ages(fit.f, fit.plus_group), "F per year at each age", 2),
    ):
        report.table(f"{table}_{SUFFIX[run]}", frame, f"{name}, {run.lower()}: {what}.", digits)


def show_model_status(
    report: mh.Report,
    judged: Mapping[str, mh.Assessment],
    intervals: Frames,
    vpas: Mapping[str, mh.Assessment],
) -> None:
    """Each sound fit against its control rule, and its limits beside the sound VPAs'."""
    for run, found in judged.items():
        if found.withheld:
            report.check(found.doubts, f"Age-structured model, {run.lower()}")
    judged = {run: found for run, found in judged.items() if not found.withheld}
    if not judged:
        report.text("No fit passed its checks, so this model gives no status.")
        return
    for run, found in judged.items():
        rule, ends = found.rule, intervals[run]
        report.check(rule, f"Age-structured control rule, {run.lower()}")
        report.figure(
            f"control_rule_{SUFFIX[run]}",
            mh.plot(
                rule,
                history=found.history,
                f_interval=shown.last_interval(ends, "full_f"),
                ssb_interval=shown.last_interval(ends, "ssb"),
                interval_label="95% interval",
            ),
            caption=f"The age-structured model against its control rule, {run.lower()}. "
            f"{status.against_limits(rule)} {shown.within_intervals(rule, ends)}",
            alt=f"Full F against SSB by year. {status.headline(rule)}.",
        )
    rules = {
        f"{method}, {run.lower()}": found.rule
        for method, runs in (("Age-structured", judged), ("VPA", vpas))
        for run, found in runs.items()
        if found.population.passed
    }
    report.table(
        "limits",
        limits_table(rules, None),
        caption=f"Full F (per year) and SSB (1,000 t) in {rule.year}, "
        "with each model's own limits.",
    )


def show_misfit(report: mh.Report, fit: mh.AgeStructuredFit) -> str:
    """A caution if the model misses some ages on one side."""
    if misfit := shown.persistent_misfit(fit):
        report.note("{misfit}", tone="caution", misfit=misfit)
    return misfit


def show_fleets(report: mh.Report, fits: Fits) -> None:
    """Each fleet's selectivity and sample size."""
    report.table(
        "fleets",
        shown.fleet_table(fits),
        caption="Selectivity, and the weight given to the ages. An implied sample size below the "
        "assumed one means that the ages are trusted more than their fit warrants.",
        formats=dict.fromkeys(["Sample size assumed", "Sample size implied"], fixed),
    )


def show_profile(
    report: mh.Report, profile: mh.Profile, biology: mh.Biology, *, assumed: float, run: str
) -> None:
    """The likelihood and the last year's estimates at each M."""
    advice.show_cautions(report, profile)
    report.figure(
        "profile_m",
        mh.plot(profile, assumed=assumed),
        caption=f"Likelihood profile over M, {run.lower()}; lower is better. "
        + shown.profile_text(profile, assumed),
    )
    report.table(
        "estimates_by_m",
        shown.profile_table(profile, biology, recruit_age=report.params.biology.recruit_age),
        caption=f"The estimates for {report.data.last_year} at each M.",
        digits={"Change in negative log-likelihood": 1},
    )


def show_sensitivity(
    report: mh.Report, assumed: mh.Verdict, variants: Mapping[str, mh.Verdict], run: str
) -> str:
    """The verdict under other settings."""
    rows = {name: verdict.row for name, verdict in variants.items()}
    robustness = agreement.robustness(rows, assumed.row)
    report.table(
        "sensitivity",
        agreement.table({"As assumed": assumed.row, **rows}, "Settings"),
        caption=f"Full F and SSB in {assumed.year} under other settings, {run.lower()}. A spread "
        f"is how far yearly values may stray from their mean. {robustness}",
        digits=2,
    )
    return robustness
