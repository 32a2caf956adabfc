"""The surveys that another report asks for by name, read just as the survey report reads them."""

from collections.abc import Collection
from dataclasses import replace

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs import surveys
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.hints import suggest
from menhaden.inputs.surveys import CombineParams, Params
from menhaden.inputs.surveys.reading import Survey


def only(params: Params, names: Collection[str]) -> Params:
    """The parameters without the other recipes, or anything that only those need."""
    recipes = {name: recipe for name, recipe in params.recipes.items() if name in names}
    used = {recipe.lengths.cutoffs for recipe in recipes.values() if recipe.lengths}
    cutoffs = {name: table for name, table in params.length_cutoffs.items() if name in used}
    kept = {"surveys": recipes, "length_cutoffs": cutoffs, "combine": CombineParams()}
    return params.model_copy(update=kept)


def load(
    folder: DataFolder, params: Params, names: Collection[str], year: int, asker: str
) -> dict[str, Survey]:
    """Each named recipe with its tows up to ``year``. ``asker`` is the file that names them."""
    problems = []
    for name in names:
        if (recipe := params.recipes.get(name)) is None:
            hint = suggest(name, params.recipes, "recipes")
            problems.append(f"{asker}: surveys.yml has no recipe '{name}'. {hint}")
        elif not folder.find(file := recipe.file or name):
            problems.append(
                f"{asker}: the recipe '{name}' needs its tows, and the data folder has no "
                f"surveys/{file.removesuffix('.csv')}.csv."
            )
    if problems:
        raise InputError(*folder.problems, *problems)
    return {name: _survey(folder, only(params, [name]), name, year) for name in names}


def _survey(folder: DataFolder, params: Params, name: str, year: int) -> Survey:
    recipe = params.recipes[name]
    # An example would bring the file of its true abundance, which is no input to anything else.
    plain = {name: recipe.model_copy(update={"example": False})}
    try:
        data = surveys.load(folder, params.model_copy(update={"surveys": plain}), year)
    except NothingToReportError:
        raise NothingToReportError(
            f"The survey {name} has fewer than {params.minimum_years} years of tows up to {year}. "
            "To go on without its index, give that index use: false."
        ) from None
    (survey,) = data.surveys
    return replace(survey, recipe=recipe, simulated=survey.simulated or recipe.example)
