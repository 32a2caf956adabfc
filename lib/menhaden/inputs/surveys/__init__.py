"""Parameters and data of the survey report: recipes, and the tows of those that have a file."""

from collections import Counter
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import AfterValidator, Field, model_validator

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.grid import SUFFIXES
from menhaden.inputs.files.table import Column
from menhaden.inputs.hints import suggest
from menhaden.inputs.params.schema import ReportParams, Section
from menhaden.inputs.surveys.reading import Survey, read_survey
from menhaden.inputs.surveys.recipe import Cutoff, Recipe
from menhaden.models.surveys.runs import SurveyRun
from menhaden.models.surveys.tow_ages import days_between
from menhaden.words import listing

_TRUTH = (Column("survey", "text"), Column("year", "integer"), Column("abundance", minimum=0))


def _apart(periods: list[Cutoff]) -> list[Cutoff]:
    days = Counter(day for each in periods for day in days_between(each.first, each.last))
    if twice := [day for day, times in days.items() if times > 1]:
        raise ValueError("has two cut-offs for {:02d}-{:02d}".format(*twice[0]))
    return periods


Weights = dict[str, Annotated[float, Field(ge=0)]] | None


class CombineParams(Section):
    method: Literal["z_score", "mean"] = "z_score"
    weights: Weights = None
    example_weights: Weights = None


class Params(ReportParams):
    """``params/surveys.yml``, whose comments explain each key."""

    minimum_years: int = Field(default=3, ge=2)
    fall_back: bool = True
    bias_correction: bool = True
    brief_above: int = Field(default=10, ge=0)
    combine: CombineParams = Field(default_factory=CombineParams)
    length_cutoffs: dict[str, Annotated[list[Cutoff], AfterValidator(_apart)] | None] = Field(
        default_factory=dict
    )
    surveys: dict[str, Recipe | None]

    @model_validator(mode="after")
    def _recipes_agree(self) -> Self:
        for name, recipe in self.recipes.items():
            if not (name.isascii() and name.replace("_", "").replace("-", "").isalnum()):
                raise ValueError(f"surveys.{name} must be named with letters, digits, _ and - only")
            if recipe.lengths and (table := recipe.lengths.cutoffs) not in self.length_cutoffs:
                hint = suggest(table, self.length_cutoffs, "cut-offs").rstrip(".")
                raise ValueError(
                    f"surveys.{name}.lengths.cutoffs is '{table}', which is not under "
                    f"length_cutoffs. {hint}"
                )
        names = Counter(name.casefold() for name in self.recipes)
        titles = Counter(recipe.title or name for name, recipe in self.recipes.items())
        if twice := [text for text, times in (*names.items(), *titles.items()) if times > 1]:
            raise ValueError(
                f"two surveys are called '{twice[0]}'. Give each its own name and title"
            )
        return self

    @property
    def recipes(self) -> dict[str, Recipe]:
        """The surveys that are not switched off with null."""
        return {name: recipe for name, recipe in self.surveys.items() if recipe is not None}


@dataclass(frozen=True, eq=False)
class Data:
    """The surveys that can be run, and why each other recipe cannot.

    Attributes:
        waiting: By recipe, what it lacks.
        truth: Years by examples: the abundance that each was simulated from.
        unread: Tables in the folder that no recipe names.
    """

    surveys: list[Survey]
    waiting: dict[str, str]
    truth: pd.DataFrame
    unread: list[str]
    last_year: int


def load(folder: DataFolder, params: Params, year: int) -> Data:
    """Read each recipe whose tow file is there. The examples stand aside for any other survey."""
    recipes = params.recipes
    found = {name for name, recipe in recipes.items() if folder.find(recipe.file or name)}
    own = any(not recipes[name].example for name in found)
    surveys, waiting = [], {}
    for name, recipe in recipes.items():
        if recipe.example and (own or name not in found):
            continue
        if name not in found:
            waiting[name] = f"{(recipe.file or name).removesuffix('.csv')}.csv"
            continue
        cutoffs = params.length_cutoffs[recipe.lengths.cutoffs] if recipe.lengths else None
        survey = read_survey(folder, name, recipe, cutoffs, year)
        if survey is None:
            continue
        why_none = _why_no_tows(survey)
        if why_none and not survey.runs_on:
            folder.problem(recipe.file or name, why_none)
        elif why_none or _years(survey) < params.minimum_years:
            waiting[name] = f"{params.minimum_years} years of tows up to {year}"
        else:
            surveys.append(survey)
    truth = (
        None
        if own
        else folder.table("true_abundance", _TRUTH, required=False, key=("survey", "year"))
    )
    folder.finish()
    unread = _unread(folder, recipes)
    if not surveys:
        raise NothingToReportError(_why_nothing(bool(found), unread, params.minimum_years, year))
    _check_weights(params.combine.weights if own else None, surveys)
    if truth is not None:
        truth = truth.pivot(index="year", columns="survey", values="abundance").loc[:year]
    last = max(min(int(s.tows["year"].max()), s.recipe.filters.last_year or year) for s in surveys)
    return Data(surveys, waiting, pd.DataFrame() if truth is None else truth, unread, last)


def _why_no_tows(survey: Survey) -> str:
    """What takes the tows of a recipe that loses every one; nothing if it keeps any."""
    filtered = SurveyRun(survey).split_by_age().filter_tows().filtered
    if filtered is None or len(filtered.tows) or filtered.dropped.empty:
        return ""
    steps = filtered.summary()["dropped"].iloc[1:]
    return (
        f"the recipe '{survey.name}' loses every tow. "
        + " ".join(f"{reason}: {tows:,}." for reason, tows in steps.items())
        + " Correct its filters, key or formula, or switch it off with null."
    )


def _years(survey: Survey) -> int:
    """How many years have tows, not counting those before the recipe's first."""
    years = survey.tows["year"].dropna()
    return int(years[years >= (survey.recipe.filters.first_year or 0)].nunique())


def _unread(folder: DataFolder, recipes: dict[str, Recipe]) -> list[str]:
    stems = ["true_abundance"]
    for name, recipe in recipes.items():
        stems += [recipe.file or name, *(p.file for p in (recipe.catches, recipe.lengths) if p)]
    named = {folder.find(stem) for stem in stems}
    return sorted(
        path.name
        for path in folder.path.iterdir()
        if path.name.lower().endswith(SUFFIXES) and path not in named and path.name[0] not in ".~"
    )


def _why_nothing(found: bool, unread: list[str], needed: int, year: int) -> str:
    if found:
        return f"An index needs {needed} years of tows, and no survey has them up to {year}."
    reason = "No recipe in surveys.yml has its tow file in the surveys folder."
    return reason + (f" Write a recipe for {listing(unread, most=8)}." if unread else "")


def _check_weights(weights: dict[str, float] | None, surveys: list[Survey]) -> None:
    regions = {survey.recipe.region for survey in surveys if not survey.simulated} - {None}
    if weights is not None and (lacking := sorted(map(str, regions - set(weights)))):
        raise InputError(
            f"surveys.yml: combine.weights has no weight for {listing(lacking, most=8)}. "
            "Give every region one (0 leaves it out), or set weights to null to weight them "
            "equally."
        )
