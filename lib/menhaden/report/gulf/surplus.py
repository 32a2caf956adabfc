"""Effective effort, and the two production models fitted to it."""

import pandas as pd

from menhaden.models.effective_effort import EffectiveEffort
from menhaden.models.logistic.bootstrap import ProductionBootstrap
from menhaden.models.prodfit import ProdfitFit
from menhaden.models.production import ProductionFit
from menhaden.models.regression import fit_line
from menhaden.plots import production as plots
from menhaden.plots.effective_effort import plot_catchability
from menhaden.plots.regression import plot_line
from menhaden.plots.series import plot_series
from menhaden.report.gulf.fishery import EFFORT_UNIT, LANDINGS
from menhaden.report.gulf.production_input import ProductionInput
from menhaden.report.page import Report
from menhaden.report.stocks import production_tables as tables
from menhaden.report.stocks import status
from menhaden.report.words import number, p_value, percent

LOGISTIC, PELLA_TOMLINSON = "Logistic production model", "Pella-Tomlinson model"
_FAILED = " The fit failed a check, so this is not advice."


def show_effort(report: Report, effort: EffectiveEffort, landed: pd.Series) -> None:
    """Catchability against biomass, the two efforts, and landings against the nominal one."""
    nominal, effective = effort.by_year["nominal"], effort.by_year["effective"]
    power = f"{number(effort.line.slope, 2)} (SE {number(effort.line.slope_error, 2)})"
    report.figure(
        "catchability",
        plot_catchability(effort, "Biomass on 1 January (1,000 t)"),
        effort.by_year[["biomass", "f", "catchability"]],
        caption=f"Catchability goes as biomass to the power {power}. Both come from the VPA, "
        "whose errors alone would make that power negative.",
        alt=f"Catchability against biomass by year, with a power law of exponent {power}.",
    )
    efforts = pd.DataFrame({"Nominal": nominal, "Effective": effective})
    report.figure(
        "effective_effort",
        plot_series(efforts, f"Effort ({EFFORT_UNIT})"),
        efforts,
        caption=f"Nominal effort, and effective effort in the units of {effort.base_year}. In "
        f"{effective.index[-1]} effective effort was {number(effective.iloc[-1])} thousand vtw.",
        alt=status.describe(effective, "Effective effort", "thousand vtw"),
    )
    if nominal.nunique() > 1:
        line = fit_line(nominal, landed)
        explained = f"A line explains {percent(line.r_squared)} of the variation in landings"
        report.figure(
            "landings_on_effort",
            plot_line(line, f"Nominal effort ({EFFORT_UNIT})", LANDINGS),
            line.points.set_axis(["effort_kvtw", "landings_kt"], axis="columns"),
            caption=f"Landings against nominal effort. {explained} ({p_value(line.pvalue)}).",
            alt=f"{explained}; the slope is {number(line.slope)} t per vtw.",
        )


def show_logistic(
    report: Report, fit: ProductionFit, boot: ProductionBootstrap, series: ProductionInput
) -> None:
    """Estimates, fit and profile; and the stock's path, unless the fit failed a check."""
    low, sound = report.params.production.low_biomass, tables.gives_advice(fit, boot)
    mark = "" if sound else _FAILED
    report.check([fit, boot], LOGISTIC)
    if sound:
        report.text("{words}", words=tables.status_text(fit, boot, series.unit_in_words, low))
    else:
        report.text("The model gives no advice. Its fit is shown only to help find the cause.")
    report.table(
        "production",
        tables.estimates_table(fit, boot, series.unit, series.effort_unit),
        caption=tables.bootstrap_text(boot) + mark,
        csv=boot.intervals,
        fold=not sound,
    )
    report.figure(
        "production_fit",
        plots.plot_production_fit(fit, series.index_label),
        fit.trajectory,
        caption=tables.fit_text(fit) + mark,
        alt=status.describe(series.index, "The index"),
    )
    if "msy" not in fit.fixed:
        _show_profile(report, fit, series.unit, mark)
    if sound:
        ratios, alt = tables.ratio_table(boot), tables.ratio_text(fit)
        caption = "F, and biomass at the start of each year, against their levels at MSY."
        report.figure("production_ratios", plots.plot_ratios(boot, low), ratios, caption, alt)
        caption = "Kobe plot: the stock's path in the logistic model."
        report.figure("kobe", plots.plot_kobe(fit, boot), ratios, caption, alt)
    if len(fit.optima) > 1:
        caption = "The distinct fits that the starting values led to, best first."
        report.table("production_optima", tables.optima_table(fit, series.unit), caption, fold=True)


def show_prodfit(report: Report, fit: ProdfitFit, logistic: ProductionFit | None) -> None:
    """The equilibrium curve, beside that of a logistic fit to the same effort if it is sound."""
    logistic = logistic if logistic is not None and logistic.passed else None
    mark = "" if fit.passed else _FAILED
    report.check(fit, PELLA_TOMLINSON)
    report.table(
        "prodfit",
        tables.prodfit_table(fit, "1,000 t", EFFORT_UNIT),
        caption=f"The Pella-Tomlinson fit. A is {number(fit.a)} and B is {number(fit.b)}.{mark}",
        csv=fit.summary(),
    )
    peak = f"The Pella-Tomlinson curve peaks at {number(fit.msy)} thousand t.{mark}"
    report.figure(
        "equilibrium_yield",
        plots.plot_equilibrium(fit, f"Effective effort ({EFFORT_UNIT})", LANDINGS, logistic),
        plots.equilibrium_curves(fit, logistic),
        caption=f"Landings against effective effort, with equilibrium yield. {peak}",
        alt=f"Landings against effective effort. {peak}",
    )


def _show_profile(report: Report, fit: ProductionFit, unit: str, mark: str) -> None:
    f, b = (" to ".join(number(x, 2) for x in ends) for _, ends in fit.ratio_ranges.iterrows())
    finding = f"Where it is not ruled out here, F/FMSY runs from {f} and B/BMSY from {b}."
    if side := tables.weak_side(fit):
        endless = fit.msy_range[0] == 0 or fit.msy_range[1] == float("inf")
        finding = f"The data {'do not' if endless else 'barely'} limit it from {side}. {finding}"
    report.figure(
        "production_profile",
        plots.plot_profile(fit, f"MSY ({unit})"),
        fit.profile,
        caption=f"The model refitted with MSY held at other values. {finding}{mark}",
        alt=f"The rise in the sum of squares against MSY. {finding}",
    )
