"""The survey report's sections: the overview, the combined indices, and each survey's own."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

import menhaden as mh
from menhaden.words import listing, plural

from . import tables, words

_SCALES = {"z_score": "Standard deviations from the mean", "mean": "Ratio to the mean"}


def show_overview(report: mh.Report, runs: Sequence[mh.SurveyRun]) -> None:
    """The surveys that were run, the recipes that wait for data, and files that nothing reads."""
    data = report.data
    report.table(
        "overview",
        tables.overview(runs),
        caption="The surveys that were run. Positive tows are those with a catch.",
        digits={"Tows": 0, "Positive (%)": 0, "Median CV": 2},
        fold=False,
        simulated=any(run.survey.simulated for run in runs),
    )
    if data.waiting:
        report.table(
            "waiting",
            tables.waiting(report.params.recipes, data.waiting),
            caption="Recipes that are waiting for data in data/surveys, and what each needs.",
            fold=True,
            simulated=False,
        )
    if data.unread:
        report.note("No recipe reads {files}.", tone="caution", files=listing(data.unread))


def show_coastwide(
    report: mh.Report,
    runs: Sequence[mh.SurveyRun],
    pool: mh.SurveyPool,
    coastwide: Mapping[str, mh.HierarchicalIndex | mh.Unfitted],
) -> None:
    """Each age group's hierarchical index, how much each survey counts, and those left out."""
    for age, fit in coastwide.items():
        report.check(fit, f"Coastwide index, {words.AGE_NAMES[age]}")
        if not fit:
            continue
        name, what = tables.file_name(age, "coastwide"), words.AGE_NAMES[age]
        figure = mh.plot(fit, truth=pool.truth(age, fit.by_year["index"]))
        report.figure(
            name,
            figure,
            caption=f"The coastwide index for {what}, over its surveys. The average year is 1.",
            simulated=pool.simulated,
        )
        report.table(
            f"{name}_weights",
            tables.survey_weights(fit),
            caption="How much each survey counts. Process error is how far it strays from the "
            "common trend, beyond its own CV, as a standard deviation of logarithms.",
            digits={"Years": 0, "Weight (%)": 0, "Process error": 2},
            fold=False,
            simulated=pool.simulated,
        )
        report.table(
            name,
            pd.DataFrame(figure.data).filter(tables.COASTWIDE),
            csv=figure.data,
            caption=f"The coastwide index for {what}, with its CV and 95% interval.",
            labels=tables.COASTWIDE,
            digits=dict.fromkeys(tables.COASTWIDE, 2) | {"surveys": 0},
            fold=True,
            simulated=pool.simulated,
        )
    if not coastwide:
        report.text(
            "Combining needs two surveys of one age group, each with an index and a region."
        )
    if pool.runs and (left_out := words.left_out(runs, pool.runs)):
        report.text("Left out: {names}.", names=listing(left_out))


def show_pool(
    report: mh.Report,
    pool: mh.SurveyPool,
    combined: Mapping[str, mh.CombinedIndex | mh.Unfitted],
    coastwide: Mapping[str, mh.HierarchicalIndex | mh.Unfitted],
    method: str,
) -> None:
    """Each age group's regional average, against its coastwide index, and what is passed on."""
    for age, found in combined.items():
        report.check(found, f"Regional average, {words.AGE_NAMES[age]}")
        if found and (fit := coastwide.get(age)):
            report.text("{gap}", gap=words.about_difference(age, fit, found))
        if found:
            show_combined(report, age, found, method, simulated=pool.simulated)
    if not combined:
        report.text("There are too few surveys here for either.")
    if "0" in pool.indices:
        show_passed_on(report, pool.indices["0"], simulated=pool.simulated)


def show_agreement(report: mh.Report, runs: Sequence[mh.SurveyRun]) -> None:
    """How the simple indices follow the model's, and how all four follow any true trend."""
    simulated = any(run.survey.simulated for run in runs)
    for against, what in (("index", "the model's index"), ("truth", "the true trend")):
        if len(table := tables.agreement(runs, against)):
            caption = f"Correlation over the years with {what}."
            report.table(f"agreement_with_{against}", table, caption, digits=2, simulated=simulated)


def show_first_screen(
    report: mh.Report,
    runs: Sequence[mh.SurveyRun],
    pool: mh.SurveyPool,
    coastwide: Mapping[str, mh.HierarchicalIndex | mh.Unfitted],
) -> None:
    """How many surveys gave an index, where the coastwide indices stand, and what is in doubt."""
    made = {age: fit for age, fit in coastwide.items() if fit}
    said = [
        words.about_coastwide(age, fit, pool.truth(age, fit.by_year["index"]))
        for age, fit in made.items()
    ]
    finished = [f"{run.survey.name}_index" for run in runs if run.finished]
    report.summary(
        status=words.headline(runs),
        tone="neutral" if all(run.passed for run in runs) else "caution" if finished else "bad",
        text=[*said, words.in_doubt(pool.runs)] if said else words.first_screen(runs, {}),
        numbers=words.key_numbers(runs, waiting=len(report.data.waiting)),
        figure=next(iter([*(tables.file_name(age, "coastwide") for age in made), *finished]), None),
    )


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
