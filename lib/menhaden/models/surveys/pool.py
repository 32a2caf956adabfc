"""Which surveys' indices are combined, and passed on to a stock report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.models.surveys.runs import SurveyRun, scaled_to


@dataclass(frozen=True, eq=False)
class SurveyPool:
    """The surveys that may be combined, their ``indices`` by age group, and regional weights."""

    runs: list[SurveyRun]
    indices: dict[str, pd.DataFrame]
    weights: Mapping[str, float] | None

    @property
    def combinable(self) -> dict[str, pd.DataFrame]:
        """The indices of each age group that has two surveys or more."""
        return {age: rows for age, rows in self.indices.items() if rows["survey"].nunique() > 1}

    def by_survey(self, age: str, column: str) -> pd.DataFrame:
        """One age group's ``index`` or ``cv`` as years by surveys, for ``hierarchical_index``."""
        rows = self.indices[age]
        wide = rows.pivot(index="year", columns="survey", values=column)
        return wide[rows["survey"].unique()]

    def truth(self, age: str, index: pd.Series) -> pd.Series | None:
        """The geometric mean of an age group's true trends, scaled to an index; None if unknown."""
        truths = [run.truth for run in self.runs if run.survey.recipe.age == age]
        if not self.simulated or any(truth is None for truth in truths):
            return None
        logs = np.log(pd.concat(truths, axis="columns"))
        return scaled_to(index, np.exp((logs - logs.mean()).mean(axis="columns")))

    @property
    def simulated(self) -> bool:
        """Whether they are simulated. Simulated and real surveys are never pooled."""
        return any(run.survey.simulated for run in self.runs)


def pool_surveys(
    runs: Sequence[SurveyRun],
    weights: Mapping[str, float] | None = None,
    example_weights: Mapping[str, float] | None = None,
) -> SurveyPool:
    """Gather the surveys that have an index and a region, in the form ``combine_indices`` takes.

    ``example_weights`` replace ``weights`` where every one is a bundled example.
    """
    pooled = to_pass_on(runs)
    return SurveyPool(pooled, dict(by_age(pooled)), weights_for(pooled, weights, example_weights))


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
            .dropna(subset="index")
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
