"""The survey report's figures and tables: the combined indices, and each survey's section."""

from functools import partial

import pandas as pd

from menhaden.inputs.surveys.recipe import AGE_NAMES
from menhaden.models.surveys.choice import ChosenModel
from menhaden.models.surveys.combine_indices import CombinedIndex
from menhaden.models.surveys.index import IndexFit
from menhaden.plots.surveys import plot_combined, plot_diagnostics, plot_effects, plot_index
from menhaden.report.page import Report
from menhaden.words import describe, listing, plural

from . import tables, words
from .runs import SurveyRun

_SCALES = {"z_score": "Standard deviations from the mean", "mean": "Ratio to the mean"}


def show_combined(
    report: Report, age: str, found: CombinedIndex, method: str, *, simulated: bool
) -> None:
    """One age group's combined index, as a figure and a table."""
    name, table, scale = tables.file_name(age), tables.combined(found), _SCALES[method]
    what = f"The combined index for {AGE_NAMES[age]}"
    report.figure(
        name,
        plot_combined(found, scale),
        table,
        caption=f"{what}, from {plural(found.surveys.shape[1], 'survey')}. "
        f"Weights: {listing(tables.weights(found))}.",
        alt=describe(found.coastwide, "The combined index"),
        simulated=simulated,
    )
    caption = f"{what}, and its regions: {scale.lower()}."
    report.table(name, table, caption=caption, digits=2, fold=True, simulated=simulated)


def show_passed_on(report: Report, indices: pd.DataFrame, *, simulated: bool) -> None:
    """Write ``juvenile_indices.csv``, and say what it holds."""
    report.table(
        "juvenile_indices",
        tables.passed_on(indices),
        csv=indices,
        caption="The age-0 indices in juvenile_indices.csv, the file that the stock reports read. "
        + (
            "Its rows are marked as simulated, so a real stock's report will refuse it."
            if simulated
            else "To use it, copy it into the stock's data folder."
        ),
        simulated=simulated,
    )


def show_survey(report: Report, run: SurveyRun, *, brief: bool) -> None:
    """A survey's section. ``brief`` gives its checks as one, and its covariates as a table."""
    section = _Section(report, run, brief)
    report.text("### {title}", title=run.survey.title)
    if not (run.finished and run.model):
        section.tows()
        return
    section.index()
    section.tows()
    section.model(run.model)
    section.diagnostics(run.model.fit)
    if run.model.fit.covariates:
        section.effects(run.model.fit)


class _Section:
    def __init__(self, report: Report, run: SurveyRun, brief: bool) -> None:
        self._report, self._run, self._brief, self._name = report, run, brief, run.survey.name
        self._figure = partial(report.figure, simulated=run.survey.simulated)
        self._table = partial(report.table, simulated=run.survey.simulated)

    def index(self) -> None:
        run, by_year = self._run, self._run.by_year
        self._report.text("{index}", index=words.about_index(run))
        self._figure(
            f"{self._name}_index",
            plot_index(by_year),
            by_year,
            caption=f"{run.survey.title}: the index beside the nominal, or plain, mean catch. "
            f"{words.about_replicates(run.bootstrap) if run.bootstrap else ''} "
            f"{words.about_truth(run)}",
            alt=describe(by_year["index"], "The index", "fish a tow"),
        )
        self._table(
            f"{self._name}_index",
            by_year[list(tables.YEARLY)],
            csv=by_year,
            caption="The index in fish a tow, with its CV and 95% interval, and the three simple "
            "indices." + " Those are scaled to the mean effort." * bool(run.survey.recipe.effort),
            labels=tables.YEARLY,
            digits={"cv": 2, "presence": 2},
            fold=True,
        )

    def tows(self) -> None:
        run = self._run
        self._report.check(run.checks_in_one if self._brief else run.checks, run.survey.title)
        if self._brief and len(failed := tables.failed_checks(run)):
            self._table(f"{self._name}_checks", failed, caption="Failed checks.")
        self._report.text("{tows}", tows=words.about_tows(run))
        if run.filtered is not None:
            self._table(
                f"{self._name}_tows",
                run.filtered.summary(),
                caption="Every tow, by the first reason for which it was dropped.",
                labels={"dropped": "Dropped", "left": "Left"},
                fold=self._brief and run.finished,
            )

    def model(self, model: ChosenModel) -> None:
        self._report.text("{model}", model=words.about_model(model))
        if model.selection is not None:
            self._table(
                f"{self._name}_aic",
                tables.models_tried(model.selection),
                csv=model.selection.table,
                caption="The nested models with the lowest AIC, all on the same tows.",
                digits=1,
                fold=True,
            )
        if model.vuong is not None:
            self._table(
                f"{self._name}_vuong",
                tables.vuong(model.vuong),
                csv=model.vuong.table.rename_axis("statistic"),
                caption="The Vuong test. A positive z favours the zero-inflated model.",
                digits=2,
                fold=True,
            )

    def diagnostics(self, fit: IndexFit) -> None:
        diagnostics = tables.diagnostics(fit, seed=self._report.params.seed)
        self._figure(
            f"{self._name}_diagnostics",
            plot_diagnostics(diagnostics),
            diagnostics,
            caption="Observed against predicted. Where the model holds, the residuals follow the "
            "line.",
            alt=describe(100 * fit.by_year["share_positive"], "Positive tows", "%"),
        )

    def effects(self, fit: IndexFit) -> None:
        name, effects = f"{self._name}_effects", tables.effects(fit)
        what = "Expected catch in the average year as each covariate varies over its usual range"
        if self._brief:
            self._table(name, tables.effect_ranges(fit), f"{what}.", csv=effects, fold=True)
        else:
            figure = plot_effects(effects, fit.covariates)
            alt = f"Expected catch against {listing(fit.covariates)}."
            self._figure(name, figure, effects, f"{what}, with 95% intervals.", alt)
