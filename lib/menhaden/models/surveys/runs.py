"""From a loaded survey and its recipe to a yearly index, step by step (ASMFC 2014)."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from menhaden.errors import MenhadenError
from menhaden.models.result import Check
from menhaden.models.surveys.choice import ChosenModel, choose_model
from menhaden.models.surveys.counts.bootstrap import Bootstrap
from menhaden.models.surveys.findings import Finding
from menhaden.models.surveys.screening import Screening, screen_tows
from menhaden.models.surveys.simple_indices import SimpleIndices, simple_indices
from menhaden.models.surveys.tow_ages import AgedTows, split_by_age
from menhaden.models.surveys.tow_filters import FilteredTows, filter_tows

T = TypeVar("T")


@dataclass(eq=False)
class SurveyRun:
    """One survey's analysis. Each step follows the recipe, and returns a run that has its result.

    A step that cannot be made leaves its reason in ``error``, and those after it are passed over.
    A run is true once it has an index.

    Attributes:
        survey: One of the survey report's ``data.surveys``: a recipe with its tows.
        truth: The abundance that a simulated survey was drawn from, by year.
    """

    survey: Any
    aged: AgedTows | None = None
    filtered: FilteredTows | None = None
    model: ChosenModel | None = None
    bootstrap: Bootstrap | None = None
    simple: SimpleIndices | None = None
    truth: pd.Series | None = None
    error: str | None = None

    def __bool__(self) -> bool:
        return self.finished

    def split_by_age(self) -> Self:
        """Count only the recipe's age group, where the survey has lengths."""
        survey = self.survey
        if survey.lengths is None:
            return self
        age = survey.recipe.age
        return self._with(
            "aged",
            lambda: split_by_age(survey.tows, survey.lengths, survey.cutoffs, age, survey.to_fork),
        )

    def filter_tows(self) -> Self:
        """Keep the tows that pass the recipe's filters and have every covariate."""
        survey, recipe = self.survey, self.survey.recipe
        rules = recipe.filters.model_dump() | {"accept": recipe.accept}
        if survey.lengths is not None:
            self._require(self.aged, "split_by_age")
        tows = self.aged.tows if self.aged else survey.tows
        return self._with(
            "filtered",
            lambda: filter_tows(tows, needed=survey.covariates, positive=survey.positive, **rules),
        )

    def choose_model(self, *, fall_back: bool = True) -> Self:
        """Fit the recipe's model, or the nested one with the lowest AIC, and test its rival.

        With ``fall_back``, an unusable zero-inflated fit gives way to the negative binomial.
        """
        if not (filtered := self._require(self.filtered, "filter_tows")):
            return self
        survey, recipe = self.survey, self.survey.recipe
        return self._with(
            "model",
            lambda: choose_model(
                filtered.tows,
                formula=survey.formula,
                family=recipe.family,
                zero_formula=survey.zero_formula,
                offset=recipe.effort,
                select=recipe.select,
                fall_back=fall_back,
            ),
        )

    def resample(self, *, replicates: int, seed: int) -> Self:
        """Bootstrap a usable fit, for each year's CV and interval."""
        if not ((model := self._require(self.model, "choose_model")) and model.fit.usable):
            return self
        return self._with("bootstrap", lambda: model.fit.bootstrap(replicates, seed=seed))

    def simple_indices(self, *, bias_correction: bool = True) -> Self:
        """Set the three simple indices beside a usable fit."""
        model, filtered = self._require(self.model, "choose_model"), self.filtered
        if not (model and filtered and model.fit.usable):
            return self
        columns = {**self.survey.classes, "effort": self.survey.recipe.effort}
        return self._with(
            "simple",
            lambda: simple_indices(filtered.tows, **columns, bias_correction=bias_correction),
        )

    @cached_property
    def screening(self) -> Screening | None:
        """The filtered tows year by year, and the slips found in them. It needs no fit."""
        if self.filtered is None or self.filtered.tows.empty:
            return None
        recipe = self.survey.recipe
        numbers = [name for name in self.survey.covariates if name in recipe.numbers]
        return screen_tows(
            self.filtered, effort=recipe.effort, covariates=numbers, accept=recipe.accept
        )

    @property
    def withheld(self) -> list[int]:
        """The years that missing values leave with too little for an index."""
        losses = self.filtered.losses if self.filtered else None
        return [] if losses is None else losses.index[losses["withheld"]].tolist()

    @property
    def doubted(self) -> list[int]:
        """The years that have an index, but fail a screening check."""
        years = {y for check in self.checks if isinstance(check, Finding) for y in check.years}
        return sorted(years.difference(self.withheld))

    @property
    def finished(self) -> bool:
        """Whether there is an index to report."""
        return self.error is None and self.bootstrap is not None

    @property
    def failure(self) -> str:
        """Why there is no index."""
        return self.error or (self.model.fit.why_unusable if self.model else "It was not fitted.")

    @property
    def checks(self) -> list[Check]:
        """Every step's checks, led by a failed one if there is no index."""
        tows = (self.survey, self.aged, self.filtered, self.screening)
        steps = (*tows, self.model, self.bootstrap, self.simple)
        found = [check for step in steps if step is not None for check in step.checks]
        if self.finished:
            return found
        return [
            Check(
                "The survey gives an index",
                False,
                self.failure,
                "The other surveys are not affected.",
                action="Change its filters, formula or family.",
                id="gives_index",
            ),
            *found,
        ]

    @property
    def passed(self) -> bool:
        """Whether there is an index, and every check passed."""
        return all(check.passed for check in self.checks)

    @property
    def checks_in_one(self) -> Check:
        """One check that stands for them all, where there are too many surveys to list each."""
        failed = [check for check in self.checks if not check.passed]
        detail = failed[0].detail if failed else f"All {len(self.checks)} passed."
        if len(failed) > 1:
            detail += f" Its section lists all {len(failed)} failures."
        return Check("Every check passes", not failed, detail, "", id="all_pass")

    @property
    def by_year(self) -> pd.DataFrame:
        """The index, its uncertainty, the simple indices and any true trend on its scale.

        A withheld year has 0 ``tows``, and NaN for the rest.
        """
        if self.bootstrap is None or self.model is None:
            return pd.DataFrame()
        table = self.model.fit.by_year[["tows", "nominal"]].join(self.bootstrap.table)
        if self.simple is not None:
            table = table.join(self.simple.indices.drop(columns="tows"))
        table = table.reindex(table.index.union(self.withheld).astype(int).rename("year"))
        table["tows"] = table["tows"].fillna(0).astype(int)
        if self.truth is not None and self.survey.simulated:
            table["truth"] = scaled_to(table["index"], self.truth)
        return table

    def _require(self, result: T | None, step: str) -> T | None:
        if result is None and self.error is None:
            raise MenhadenError(f"Call {step}() before this step.")
        return result

    def _with(self, name: str, step: Callable[[], object]) -> Self:
        run = replace(self)
        if run.error is None:
            with _keeping_error(run):
                setattr(run, name, step())
        return run


def survey_index(
    survey: Any, *, replicates: int = 1000, seed: int = 0, fall_back: bool = True
) -> SurveyRun:
    """A survey's index as its recipe says, by the steps of ``SurveyRun``.

    Its ``by_year`` has the ``index``, ``cv``, ``lower`` and ``upper``, all NaN in a year that is
    withheld. If there is no index, the run is false and the first of its ``checks`` says why.
    """
    run = SurveyRun(survey).split_by_age().filter_tows().choose_model(fall_back=fall_back)
    return run.resample(replicates=replicates, seed=seed)


def scaled_to(index: pd.Series, truth: pd.Series) -> pd.Series:
    """A true trend at the index's geometric mean. A plain mean would lean on the best years."""
    truth = truth.reindex(index.index)
    ratio = (index / truth).replace([0, np.inf], np.nan)
    return truth * np.exp(np.log(ratio).mean())


def run_each(
    surveys: Sequence[Any], analyse: Callable[[Any, SurveyRun], None], truth: pd.DataFrame
) -> list[SurveyRun]:
    """Let ``analyse`` fill in each survey's run. One that fails keeps its error; the rest go on."""
    runs = [SurveyRun(survey, truth=truth.get(survey.name)) for survey in surveys]
    for run in runs:
        with _keeping_error(run):
            analyse(run.survey, run)
    return runs


@contextmanager
def _keeping_error(run: SurveyRun) -> Iterator[None]:
    try:
        yield
    except (ValueError, ArithmeticError, MemoryError) as error:
        run.error = str(error) or f"The fit stopped with {type(error).__name__}."
