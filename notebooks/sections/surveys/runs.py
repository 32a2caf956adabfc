"""Each survey's results as far as they got, and what is passed on from those that finished."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.inputs.surveys.reading import Survey
from menhaden.models.result import Check
from menhaden.models.surveys.choice import ChosenModel, why_unusable
from menhaden.models.surveys.counts.bootstrap import Bootstrap
from menhaden.models.surveys.simple_indices import SimpleIndices
from menhaden.models.surveys.tow_ages import AgedTows
from menhaden.models.surveys.tow_filters import FilteredTows


@dataclass(eq=False)
class SurveyRun:
    """One survey's analysis. A step that was not reached is None, and ``error`` says why."""

    survey: Survey
    aged: AgedTows | None = None
    filtered: FilteredTows | None = None
    model: ChosenModel | None = None
    bootstrap: Bootstrap | None = None
    simple: SimpleIndices | None = None
    truth: pd.Series | None = None
    error: str | None = None

    @property
    def finished(self) -> bool:
        """Whether there is an index to report."""
        return self.error is None and self.bootstrap is not None

    @property
    def failure(self) -> str:
        """Why there is no index."""
        return self.error or (why_unusable(self.model.fit) if self.model else "It was not fitted.")

    @property
    def checks(self) -> list[Check]:
        """Every step's checks, led by a failed one if there is no index."""
        steps = (self.survey, self.aged, self.filtered, self.model, self.bootstrap, self.simple)
        found = [check for step in steps if step is not None for check in step.checks]
        if self.finished:
            return found
        remedy = "Change its filters, formula or family. The other surveys are not affected."
        return [Check("The survey gives an index", False, self.failure, remedy), *found]

    @property
    def checks_in_one(self) -> Check:
        """One check that stands for them all, where there are too many surveys to list each."""
        failed = [check for check in self.checks if not check.passed]
        detail = failed[0].detail if failed else f"All {len(self.checks)} passed."
        if len(failed) > 1:
            detail += f" Its section lists all {len(failed)} failures."
        return Check("Every check passes", not failed, detail, "")

    @property
    def by_year(self) -> pd.DataFrame:
        """The index, its uncertainty, the simple indices and any true trend on its scale."""
        if self.bootstrap is None or self.model is None or self.simple is None:
            return pd.DataFrame()
        table = self.model.fit.by_year[["tows", "nominal"]].join(self.bootstrap.table)
        table = table.join(self.simple.indices.drop(columns="tows"))
        if self.truth is not None:
            table["truth"] = scaled_to(table["index"], self.truth)
        return table


def scaled_to(index: pd.Series, truth: pd.Series) -> pd.Series:
    """A true trend at the index's geometric mean. A plain mean would lean on the best years."""
    truth = truth.reindex(index.index)
    ratio = (index / truth).replace([0, np.inf], np.nan)
    return truth * np.exp(np.log(ratio).mean())


def run_each(
    surveys: Sequence[Survey], analyse: Callable[[Survey, SurveyRun], None], truth: pd.DataFrame
) -> list[SurveyRun]:
    """Analyse every survey. One that cannot be fitted keeps its error, and the rest go on."""
    runs = [
        SurveyRun(each, truth=truth.get(each.name) if each.simulated else None) for each in surveys
    ]
    for run in runs:
        try:
            analyse(run.survey, run)
        except (ValueError, ArithmeticError, MemoryError) as error:
            run.error = str(error) or f"The fit stopped with {type(error).__name__}."
    return runs


def to_pass_on(runs: Sequence[SurveyRun]) -> list[SurveyRun]:
    """The finished surveys that have a region; simulated ones only if none at all is real."""
    simulated = all(run.survey.simulated for run in runs)
    return [
        run
        for run in runs
        if run.finished and run.survey.recipe.region and run.survey.simulated == simulated
    ]


def by_age(runs: Sequence[SurveyRun]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each age group, with its surveys' indices in the form of ``juvenile_indices.csv``."""
    for age in ("0", "1+", "all"):
        rows = [
            run.by_year[["index", "cv"]]
            .reset_index()
            .assign(
                survey=run.survey.title,
                region=run.survey.recipe.region,
                simulated=str(run.survey.simulated).lower(),
            )
            for run in runs
            if run.survey.recipe.age == age
        ]
        if rows:
            table = pd.concat(rows, ignore_index=True).replace(np.inf, np.nan)
            yield age, table[["year", "survey", "region", "index", "cv", "simulated"]]


def weights_for(
    runs: Sequence[SurveyRun], own: Mapping[str, float] | None, examples: Mapping[str, float] | None
) -> Mapping[str, float] | None:
    """The regions' weights: the examples have their own, so that the user's never need them."""
    return examples if all(run.survey.recipe.example for run in runs) else own
