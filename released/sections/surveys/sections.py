"""The survey report's sections: the overview, the combined indices, and each survey's own."""

from functools import partial

import pandas as pd

import menhaden as mh
from menhaden.words import listing, plural

from . import tables, words

_SCALES = {"z_score": "Standard deviations from the mean", "mean": "Ratio to the mean"}


def show_combined(
    report: mh.Report, age: str, found: mh.CombinedIndex, method: str, *, simulated: bool
) -> None:
    """One age group's regional average, as a figure and a table."""
    name, table, scale = tables.file_name(age), found.by_year, _SCALES[method]
    what = f"The regional average for {words.AGE_NAMES[age]}"
    report.figure(
        name,
        mh.plot(found, ylabel=scale),
        caption=f"{what}, from {plural(found.surveys.shape[1], 'survey')}. "
        f"Weights: {listing(tables.weights(found))}.",
        simulated=simulated,
    )
    caption = f"{what}, and its regions: {scale.lower()}."
    report.table(name, table, caption=caption, digits=2, fold=True, simulated=simulated)


def show_passed_on(report: mh.Report, indices: pd.DataFrame, *, simulated: bool) -> None:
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
        fold=True,
        simulated=simulated,
    )


def show_survey(report: mh.Report, run: mh.SurveyRun, *, brief: bool) -> None:
    """A survey's section. ``brief`` gives its checks as one, and its covariates as a table."""
    section = _Section(report, run, brief)
    report.text("### {title}", title=run.survey.title)
    if not (run.finished and run.model):
        section.tows()
        section.screening()
        return
    section.index()
    section.tows()
    section.screening()
    section.model(run.model)
    section.diagnostics(run.model.fit)
    if run.model.fit.covariates:
        section.effects(run.model.fit)


class _Section:
    def __init__(self, report: mh.Report, run: mh.SurveyRun, brief: bool) -> None:
        self._report, self._run, self._brief, self._name = report, run, brief, run.survey.name
        self._figure = partial(report.figure, simulated=run.survey.simulated)
        self._table = partial(report.table, simulated=run.survey.simulated)

    def index(self) -> None:
        run, by_year = self._run, self._run.by_year
        self._report.text("{index}", index=words.about_index(run))
        self._figure(
            f"{self._name}_index",
            mh.plot(run),
            caption=f"{run.survey.title}: the index beside the nominal, or plain, mean catch. "
            f"{words.about_replicates(run)} {words.about_truth(run)}",
        )
        self._table(
            f"{self._name}_index",
            by_year.filter(tables.YEARLY).replace(float("inf"), None),
            csv=by_year,
            caption="The index in fish a tow, with its CV and 95% interval, and the three simple "
            "indices."
            + " Those are scaled to the mean effort." * bool(run.survey.recipe.effort)
            + " A year with no tows is withheld." * bool(run.withheld),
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

    def screening(self) -> None:
        run, name = self._run, f"{self._name}_screening"
        if run.screening is None:
            return
        marked = sorted([*run.withheld, *run.doubted])
        caption = (
            "The tows year by year, before any model. A sudden step can be a slip in the file."
        )
        if marked or not self._brief:
            self._figure(name, mh.plot(run.screening, marked=marked), caption=caption)
        else:
            table = run.screening.by_year
            self._table(name, table, caption=caption, labels=tables.SCREENED, fold=True)

    def model(self, model: mh.ChosenModel) -> None:
        self._report.text("{model}", model=words.about_model(model))
        if model.selection is not None:
            self._table(
                f"{self._name}_aic",
                tables.models_tried(model.selection.table),
                csv=model.selection.table,
                caption="The nested models with the lowest AIC, all on the same tows.",
                digits=1,
                fold=True,
            )
        if model.vuong is not None:
            self._table(
                f"{self._name}_vuong",
                tables.vuong(model.vuong.table),
                csv=model.vuong.table.rename_axis("statistic"),
                caption="The Vuong test. A positive z favours the zero-inflated model.",
                digits=2,
                fold=True,
            )

    def diagnostics(self, fit: mh.IndexFit) -> None:
        self._figure(
            f"{self._name}_diagnostics",
            mh.plot(fit, "diagnostics", seed=self._report.params.seed),
            caption="Observed against predicted. Where the model holds, the residuals follow the "
            "line.",
        )

    def effects(self, fit: mh.IndexFit) -> None:
        name = f"{self._name}_effects"
        what = "Expected catch in the average year as each covariate varies over its usual range"
        if self._brief:
            ranges = tables.effect_ranges(fit)
            self._table(name, ranges, f"{what}.", csv=fit.usual_effects, fold=True)
        else:
            self._figure(name, mh.plot(fit, "effects"), caption=f"{what}, with 95% intervals.")
