"""One survey's files, read as its recipe says, into one row a tow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column
from menhaden.inputs.hints import suggest
from menhaden.inputs.surveys import formulas, joining
from menhaden.inputs.surveys.columns import WHEN, category, labels, read_mapped, with_calendar
from menhaden.inputs.surveys.recipe import Catches, Cutoff, Lengths, Recipe
from menhaden.models.result import Check
from menhaden.models.surveys.tow_ages import by_whole_months
from menhaden.models.surveys.tow_filters import label

_COUNT = Column("count", minimum=0)
_LENGTH = (Column("length", blank=True, positive=True), Column("number", required=False, minimum=0))
_UNIT_SLIP = 5  # The median fish is not this many times longer, or shorter, than every cut-off.


@dataclass(frozen=True, eq=False)
class Survey:
    """A recipe with its tows, up to the report's year.

    Attributes:
        tows: One row a tow, zeros included, under the recipe's names for the columns.
        lengths: Rows of ``tow``, ``length`` (mm, as measured) and ``number``, if there is a file.
        formula: The largest model to fit, less any covariate that the file may lack and does.
        checks: On how the files fit together.
    """

    name: str
    recipe: Recipe
    tows: pd.DataFrame
    lengths: pd.DataFrame | None
    cutoffs: list[tuple[str, str, float]]
    formula: str
    zero_formula: str | None
    simulated: bool
    checks: tuple[Check, ...]

    @property
    def title(self) -> str:
        """The survey's name for a reader."""
        return self.recipe.title or self.name

    @property
    def to_fork(self) -> tuple[float, float]:
        """The intercept and slope that turn a measured length into fork length."""
        line = self.recipe.lengths and self.recipe.lengths.to_fork
        return (line.intercept, line.slope) if line else (0.0, 1.0)

    @property
    def covariates(self) -> list[str]:
        """The columns in which a tow needs a value."""
        recipe = self.recipe
        used = [n for f in recipe.fitted for n in (*formulas.factors(f), *formulas.continuous(f))]
        used += [*filter(None, recipe.classes.model_dump().values()), *self.positive]
        return [name for name in dict.fromkeys(used) if name in self.tows]

    @property
    def positive(self) -> list[str]:
        """The columns whose logarithm is taken."""
        logged = [name for f in self.recipe.fitted for name in formulas.logged(f)]
        return [name for name in (*logged, self.recipe.effort) if name and name in self.tows]

    @property
    def classes(self) -> dict[str, str | None]:
        """The season, area and station of the least-squares means: the recipe's, or factors."""
        factors = formulas.factors(self.formula)
        usual = {
            "season": ("season", "month"),
            "area": ("area", "stratum"),
            "station": ("station",),
        }
        found = {
            role: next((n for n in names if n in factors), None) for role, names in usual.items()
        }
        return found | self.recipe.classes.model_dump()


def read_survey(
    folder: DataFolder, name: str, recipe: Recipe, cutoffs: Sequence[Cutoff] | None, year: int
) -> Survey | None:
    """Read and join a recipe's files. None means that the folder has been told of a problem."""
    stem, about = recipe.file or name, recipe.lengths
    headings = dict(recipe.columns)
    if about and about.otherwise and folder.find(about.file) is None:
        headings["count"] = headings.get(about.otherwise, about.otherwise)
        about = None
    key = recipe.key if about or recipe.catches else []
    periods = [(each.first, each.last, each.fork_mm) for each in cutoffs or ()]
    tows = _read_tows(folder, stem, recipe, headings, key, periods if about else [])
    catches = recipe.catches and _read_rows(folder, recipe, recipe.catches, [_COUNT])
    lengths = about and _read_lengths(folder, recipe, about, periods)
    if tows is None or (recipe.catches and catches is None) or (about and lengths is None):
        return None

    checks: dict[str, Check] = {}
    whole = joining.mark_ambiguous(tows, key) if key else tows
    tows = whole[~(whole["year"] > year)]
    if recipe.catches:
        catches, checks["catch"] = joining.match(catches, whole, key, "catch", year)
        tows, checks["repeats"] = joining.add_catches(tows, catches, key, recipe.catches.repeats)
    if lengths is not None:
        lengths, checks["lengths"] = joining.match(lengths, whole, key, "lengths", year)
        tows, checks["measured"] = joining.reconcile(tows, lengths, key)
        lengths = lengths[["tow", "length", "number"]].dropna()
    absent = [each for each in recipe.if_present if each not in tows or tows[each].isna().all()]
    stems = [stem, *(part.file for part in (recipe.catches, about) if part)]
    return Survey(
        name,
        recipe,
        tows.drop(columns=absent, errors="ignore"),
        lengths,
        periods,
        *recipe.largest_model(absent),
        simulated=recipe.example or folder.is_simulated(*stems),
        checks=tuple(checks.values()),
    )


def _read_tows(
    folder: DataFolder,
    stem: str,
    recipe: Recipe,
    headings: dict[str, str],
    key: Sequence[str],
    cutoffs: list[tuple[str, str, float]],
) -> pd.DataFrame | None:
    columns = {name: category(name) for name in (*key, *recipe.categories)}
    columns |= {name: Column(name, blank=True) for name in recipe.numbers}
    needs = {"year": True, "month": bool(cutoffs), "day": not by_whole_months(cutoffs)}
    calendar = [name for name, needed in needs.items() if needed or name in columns]
    columns |= {name: WHEN[name] for name in (*calendar, "date")}
    optional = {*WHEN, *recipe.if_present} - ({"date"} & set(key))
    wanted = [replace(column, required=name not in optional) for name, column in columns.items()]
    tows = read_mapped(
        folder, stem, wanted + [_COUNT] * (not recipe.catches), headings, recipe.missing
    )
    if tows is None:
        return None
    tows = with_calendar(tows)
    if lacking := [name for name in calendar if name not in tows]:
        folder.problem(
            stem,
            f"has no column '{lacking[0]}', and no 'date' to take it from. Add one, or give its "
            "heading under 'columns' in the recipe.",
        )
        return None
    return tows


def _read_rows(
    folder: DataFolder, recipe: Recipe, about: Catches | Lengths, values: Sequence[Column]
) -> pd.DataFrame | None:
    """The species' rows of a catch or length file. Its key is headed as in the tow file."""
    headings = {name: text for name, text in recipe.columns.items() if name in recipe.key}
    species = Column("species", "text", required=recipe.species is not None, blank=True)
    columns = [*map(category, recipe.key), species, *values]
    rows = read_mapped(folder, about.file, columns, headings | about.columns, recipe.missing)
    if rows is None:
        return None
    names = sorted(rows["species"].dropna().unique()) if "species" in rows else []
    if recipe.species is not None:
        rows = rows[labels(rows["species"]) == label(recipe.species)]
        if rows.empty:
            hint = suggest(recipe.species, names, "species")
            folder.problem(about.file, f"has no row for the species '{recipe.species}'. {hint}")
            return None
    elif len(names) > 1:
        folder.problem(
            about.file, f"holds {len(names)} species. Name one in the recipe's 'species'."
        )
        return None
    return with_calendar(rows)


def _read_lengths(
    folder: DataFolder, recipe: Recipe, about: Lengths, cutoffs: list[tuple[str, str, float]]
) -> pd.DataFrame | None:
    rows = _read_rows(folder, recipe, about, _LENGTH)
    if rows is None:
        return None
    if not cutoffs:
        folder.problem(
            about.file, f"needs length_cutoffs.{about.cutoffs}, which is empty. Fill it in."
        )
        return None
    rows = rows.assign(
        length=rows["length"] * (10 if about.unit == "cm" else 1), number=rows.get("number", 1.0)
    )
    median, limits = rows["length"].median(), [fork_mm for *_, fork_mm in cutoffs]
    if median < min(limits) / _UNIT_SLIP or median > max(limits) * _UNIT_SLIP:
        folder.problem(
            about.file,
            f"read in {about.unit}, its median length is {median:g} mm, against cut-offs of "
            f"{min(limits):g} to {max(limits):g} mm. Set lengths.unit in the recipe to mm or cm.",
        )
    return rows
