"""One survey's tows, model and fit, as the surveys page and a stock's page both show them."""

from typing import Any

import numpy as np

import menhaden as mh

from . import tables, words

LABELS = {"index": "Index", "truth": "True trend", "cv": "CV", "lower": "Lower", "upper": "Upper"}
SIMPLE = {
    "presence": "Share positive",
    "mean_catch": "Mean catch",
    "least_squares": "Least-squares mean",
}


def show_survey(report: mh.Report, run: Any, *, brief: bool = False) -> None:
    """With ``brief``, tables stand in for some figures."""
    if run.finished:
        _show_index(report, run)
    _show_tows(report, run, brief)
    if run.screening is not None:
        _show_screening(report, run, brief)
    if run.finished:
        _show_choice(report, run)
        _show_fit(report, run, brief)


def _show_index(report: mh.Report, run: Any) -> None:
    """The index, beside the plain mean catch and the simple indices."""
    survey, columns = run.survey, {"tows": "Tows"} | LABELS | SIMPLE
    simple = "presence" in run.by_year
    report.text("{index}", index=words.about_index(run))
    report.figure(
        f"{survey.name}_index",
        mh.plot(run),
        caption=f"{survey.title}: the index beside the nominal, or plain, mean catch. "
        f"{words.about_replicates(run)} {words.about_truth(run)}",
        simulated=survey.simulated,
    )
    report.table(
        f"{survey.name}_index",
        run.by_year.filter(columns).replace(np.inf, None),
        csv=run.by_year,
        caption="The index in fish a tow, with its CV and 95% interval"
        + (", and the three simple indices." if simple else ".")
        + (" Those are scaled to the mean effort." if simple and survey.recipe.effort else "")
        + (" A year with no tows is withheld." if run.withheld else ""),
        labels=columns,
        digits={"cv": 2, "presence": 2},
        fold=True,
        simulated=survey.simulated,
    )


def _show_tows(report: mh.Report, run: Any, brief: bool) -> None:
    """The tows that were dropped."""
    name, simulated = run.survey.name, run.survey.simulated
    if brief and len(failed := tables.failed_checks(run)):
        report.table(f"{name}_checks", failed, caption="Failed checks.", simulated=simulated)
    report.text("{tows}", tows=words.about_tows(run))
    if run.filtered is not None:
        report.table(
            f"{name}_tows",
            run.filtered.summary(),
            caption="Every tow, by the first reason for which it was dropped.",
            labels={"dropped": "Dropped", "left": "Left"},
            fold=brief and run.finished,
            simulated=simulated,
        )


def _show_screening(report: mh.Report, run: Any, brief: bool) -> None:
    """The tows by year, with any year that is withheld or in doubt marked."""
    name, simulated = f"{run.survey.name}_screening", run.survey.simulated
    caption = "The tows year by year, before any model. A sudden step can be a slip in the file."
    marked = sorted([*run.withheld, *run.doubted])
    if brief and not marked:
        table = run.screening.by_year
        report.table(name, table, caption, labels=tables.SCREENED, fold=True, simulated=simulated)
    else:
        figure = mh.plot(run.screening, marked=marked)
        report.figure(name, figure, caption=caption, simulated=simulated)


def _show_choice(report: mh.Report, run: Any) -> None:
    """The model, and the others that it was chosen over."""
    model, name, simulated = run.model, run.survey.name, run.survey.simulated
    report.text("{model}", model=words.about_model(model))
    if model.selection is not None:
        report.table(
            f"{name}_aic",
            tables.models_tried(model.selection.table),
            csv=model.selection.table,
            caption="The nested models with the lowest AIC, all on the same tows.",
            digits=1,
            fold=True,
            simulated=simulated,
        )
    if model.vuong is not None:
        report.table(
            f"{name}_vuong",
            tables.vuong(model.vuong.table),
            csv=model.vuong.table.rename_axis("statistic"),
            caption="The Vuong test. A positive z favours the zero-inflated model.",
            digits=2,
            fold=True,
            simulated=simulated,
        )


def _show_fit(report: mh.Report, run: Any, brief: bool) -> None:
    """How well the model fits, and what each covariate does to the catch."""
    fit, name, simulated = run.model.fit, run.survey.name, run.survey.simulated
    report.figure(
        f"{name}_diagnostics",
        mh.plot(fit, "diagnostics", seed=report.params.seed),
        caption="Observed against predicted. Where the model holds, the residuals follow the line.",
        simulated=simulated,
    )
    what = "Expected catch in the average year as each covariate varies over its usual range"
    if fit.covariates and brief:
        ranges, csv = tables.effect_ranges(fit), fit.usual_effects
        report.table(f"{name}_effects", ranges, f"{what}.", csv=csv, fold=True, simulated=simulated)
    elif fit.covariates:
        figure, caption = mh.plot(fit, "effects"), f"{what}, with 95% intervals."
        report.figure(f"{name}_effects", figure, caption=caption, simulated=simulated)
