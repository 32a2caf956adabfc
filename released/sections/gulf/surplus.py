"""Effective effort, and the two production models fitted to it."""

import pandas as pd

import menhaden as mh
from menhaden.words import describe, number, p_value, percent

from ..stocks import production_tables as tables
from .fishery import EFFORT_UNIT, LANDINGS
from .production_input import ProductionInput

LOGISTIC, PELLA_TOMLINSON = "Logistic production model", "Pella-Tomlinson model (a cross-check)"
_FAILED = " The fit failed a check, so this is not advice."


def show_effort(report: mh.Report, effort: mh.EffectiveEffort, landed: pd.Series) -> None:
    """Catchability against biomass, the two efforts, and landings against the nominal one."""
    nominal, effective = effort.by_year["nominal"], effort.by_year["effective"]
    power = f"{number(effort.line.slope, 2)} (SE {number(effort.line.slope_error, 2)})"
    report.figure(
        "catchability",
        mh.plot(effort, xlabel="Biomass on 1 January (1,000 t)"),
        caption=f"Catchability goes as biomass to the power {power}. Both come from the VPA, "
        "whose errors alone would make that power negative.",
    )
    efforts = pd.DataFrame({"Nominal": nominal, "Effective": effective})
    report.figure(
        "effective_effort",
        mh.plot(efforts, ylabel=f"Effort ({EFFORT_UNIT})"),
        caption=f"Nominal effort, and effective effort in the units of {effort.base_year}. In "
        f"{effective.index[-1]} effective effort was {number(effective.iloc[-1])} thousand vtw.",
        alt=describe(effective, "Effective effort", "thousand vtw"),
    )
    if nominal.nunique() > 1:
        line = mh.fit_line(nominal, landed)
        explained = f"A line explains {percent(line.r_squared)} of the variation in landings"
        report.figure(
            "landings_on_effort",
            mh.plot(line, xlabel=f"Nominal effort ({EFFORT_UNIT})", ylabel=LANDINGS),
            line.points.set_axis(["effort_kvtw", "landings_kt"], axis="columns"),
            caption=f"Landings against nominal effort. {explained} ({p_value(line.pvalue)}).",
        )


def show_logistic(
    report: mh.Report,
    fit: mh.ProductionFit | mh.Unfitted,
    boot: mh.ProductionBootstrap,
    series: ProductionInput,
) -> None:
    """Estimates, fit and profile; and the stock's path, unless the fit failed a check."""
    if not fit:
        report.check(fit, LOGISTIC)
        return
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
        mh.plot(fit, ylabel=series.index_label),
        caption=tables.fit_text(fit) + mark,
    )
    if "msy" not in fit.fixed:
        _show_profile(report, fit, series.unit, mark)
    if sound:
        caption = "F, and biomass at the start of each year, against their levels at MSY."
        report.figure("production_ratios", mh.plot(boot, low_biomass=low), caption=caption)
        caption = "Kobe plot: the stock's path in the logistic model."
        report.figure("kobe", mh.plot(fit, "kobe", boot=boot), caption=caption)
    if len(fit.optima) > 1:
        caption = "The distinct fits that the starting values led to, best first."
        report.table("production_optima", tables.optima_table(fit, series.unit), caption, fold=True)


def show_prodfit(
    report: mh.Report,
    fit: mh.ProdfitFit | mh.Unfitted,
    logistic: mh.ProductionFit | mh.Unfitted | None,
) -> None:
    """The equilibrium curve, beside that of a logistic fit to the same effort if it is sound."""
    report.check(fit, PELLA_TOMLINSON)
    if not fit:
        return
    logistic = logistic if logistic and logistic.passed and report.data.aspic is None else None
    mark = "" if fit.passed else _FAILED
    report.table(
        "prodfit",
        tables.prodfit_table(fit, "1,000 t", EFFORT_UNIT),
        caption=f"The Pella-Tomlinson fit. A is {number(fit.a)} and B is {number(fit.b)}.{mark}",
        csv=fit.summary(),
    )
    peak = f"The Pella-Tomlinson curve peaks at {number(fit.msy)} thousand t.{mark}"
    report.figure(
        "equilibrium_yield",
        mh.plot(
            fit, xlabel=f"Effective effort ({EFFORT_UNIT})", ylabel=LANDINGS, logistic=logistic
        ),
        caption=f"Landings against effective effort, with equilibrium yield. {peak}",
    )


def _show_profile(report: mh.Report, fit: mh.ProductionFit, unit: str, mark: str) -> None:
    f, b = (" to ".join(number(x, 2) for x in ends) for _, ends in fit.ratio_ranges.iterrows())
    finding = f"Where it is not ruled out here, F/FMSY runs from {f} and B/BMSY from {b}."
    if side := tables.weak_side(fit):
        endless = fit.msy_range[0] == 0 or fit.msy_range[1] == float("inf")
        finding = f"The data {'do not' if endless else 'barely'} limit it from {side}. {finding}"
    report.figure(
        "production_profile",
        mh.plot(fit, "profile", xlabel=f"MSY ({unit})"),
        caption=f"The model refitted with MSY held at other values. {finding}{mark}",
    )
